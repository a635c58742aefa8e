"""What the predictions of a request found, graded, and whether it may be played."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from acvd.experiments.experiment import Experiment
from acvd.experiments.requests import Seen
from acvd.experiments.signal import hash_of
from daq.errors import InputError

if TYPE_CHECKING:  # the service reads findings, but simulates nothing
    from acvd.experiments.predict import Prediction


@dataclass(frozen=True)
class Findings:
    """Those of each step's ``Prediction``, and the hash of the signal that they are about."""

    notes: list[str]
    warnings: list[str]
    refusals: list[str]
    signal: str

    @property
    def warnings_hash(self) -> str:
        return hash_of(self.warnings)

    def require_playable(self, seen: Seen) -> None:
        """Raises InputError, whatever the operator accepts."""
        self.require_as_seen(seen)
        if self.refusals:
            raise InputError("this signal cannot be played: " + "; ".join(self.refusals))

    def require_as_seen(self, seen: Seen) -> None:
        if seen.signal not in (None, self.signal):
            raise InputError(
                f"the signal has changed since its preview: it is now {self.signal}, not "
                f"{seen.signal}. Check its file and settings, and preview it again"
            )
        if seen.warnings not in (None, self.warnings_hash, self.warnings):
            raise InputError("the warnings have changed since they were seen: preview it again")


def findings_of(experiments: Sequence[Experiment], predictions: Sequence["Prediction"]) -> Findings:
    several = len(experiments) > 1
    notes, warnings, refusals = (
        [
            f"step {step}: " * several + text
            for step, prediction in enumerate(predictions, 1)
            for text in getattr(prediction, grade)
        ]
        for grade in ("notes", "warnings", "refusals")
    )
    return Findings(notes, warnings, refusals, signal_of(experiments))


def signal_of(experiments: Sequence[Experiment]) -> str:
    """The hash of one experiment's signal, or of a plan's signals and rests."""
    if len(experiments) == 1:
        return str(experiments[0].details["signal"])
    return hash_of(f"{each.rest:g} {each.details['signal']}" for each in experiments)
