"""What is found out about one axis, part by part."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from acvd.validation.check import Estimate


class Problem(NamedTuple):
    text: str
    blamed: tuple[str, ...]  # channels or parts; none, if the cause is not known


@dataclass
class Findings:
    problems: list[Problem] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # RMS difference over measured RMS, by quantity: with the rig file's model, and as fitted.
    errors: dict[str, float] = field(default_factory=dict)
    fitted_errors: dict[str, float] = field(default_factory=dict)
    damping: dict[str, Estimate] = field(default_factory=dict)  # by mode
    rubber: dict[str, Estimate] = field(default_factory=dict)  # by layer
    switching: dict[str, Estimate] = field(default_factory=dict)  # by kind, as "A to D"
    results: dict[str, str] = field(
        default_factory=dict
    )  # of those, as "damping.A" or "rubber.upper"
    reversed_sensors: list[str] = field(default_factory=list)
    delays: dict[str, float] = field(default_factory=dict)  # by channel

    def fail(self, text: str, blamed: Iterable[str] = ()) -> None:
        self.problems.append(Problem(text, tuple(blamed)))

    @property
    def blamed(self) -> list[str]:
        return list(dict.fromkeys(name for problem in self.problems for name in problem.blamed))

    def misreads(self, names: Iterable[str], gain: float | None, against: str) -> None:
        """Blame sensors that read ``gain`` times what they should; None: not in proportion."""
        names = list(names)
        who, s = " and ".join(names), "s" * (len(names) == 1)
        if gain is None:
            text = f"{who} disagree{s} with {against}"
        elif gain < -0.25:
            self.reversed_sensors += names
            text = f"wrong sign of {', '.join(names)}: it moves opposite to {against}"
        elif gain < 0.1:
            text = f"{who} show{s} no motion, unlike {against}"
        else:
            size = f"{abs(gain - 1):.0%} {'low' if gain < 1 else 'high'}"
            text = f"{who} read{s} {size} against {against}"
        self.fail(text, names)
