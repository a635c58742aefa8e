"""What the checks have in common."""

from dataclasses import dataclass, field


@dataclass(kw_only=True)
class Check:
    tolerance: str  # in words
    finding: str = ""  # in a few words
    checked: bool = True  # False: the run holds nothing to check
    problems: list[str] = field(default_factory=list)  # each fails the check
    blamed: list[str] = field(default_factory=list)  # the causes of those
    doubts: list[str] = field(default_factory=list)  # each leaves it inconclusive
    notes: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not self.problems

    @property
    def verdict(self) -> str:
        if self.problems or self.doubts:
            return "FAIL" if self.problems else "inconclusive"
        return "pass" if self.checked else "not checked"


@dataclass(frozen=True)
class Estimate:
    """A fitted parameter in SI units, beside the rig file's value."""

    value: float
    uncertainty: float  # one standard error
    nominal: float

    @property
    def deviation(self) -> float:
        """From the nominal value, as a share of it."""
        return self.value / self.nominal - 1 if self.nominal else float("nan")
