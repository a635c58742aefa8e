"""The unit in which samples travel and are stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from daq.arrays import Codes, Floats, Volts
from daq.recording.events import Event

NO_MODE = -1  # for a state or a mode that is not known


@dataclass(frozen=True)
class Batch:
    """Consecutive samples, possibly none. Samples missing between batches are a gap."""

    first: int  # sample number
    volts: Volts  # (sample, channel)
    decisions: Codes  # (sample, 2, axis): the supervisor's state, and the commanded mode
    offsets: Floats  # (channel,) to subtract after calibration
    events: list[Event] = field(default_factory=list)
    # The controller's state before this batch's samples and actions. Stored only where it
    # cannot be computed from what precedes: at the start, and after lost batches.
    snapshot: Mapping[str, Any] | None = None

    @property
    def end(self) -> int:
        return self.first + len(self.volts)

    def continues(self, earlier: "Batch") -> bool:
        """Whether it can be joined onto ``earlier``."""
        adjacent = self.first == earlier.end and self.snapshot is None
        return adjacent and np.array_equal(self.offsets, earlier.offsets)

    def without_samples(self) -> "Batch":
        """What is kept when there is no room. Its actions cannot be replayed, so they go too."""
        events = [event for event in self.events if event["kind"] != "action"]
        volts, decisions = self.volts[:0].copy(), self.decisions[:0].copy()
        return Batch(self.end, volts, decisions, self.offsets, events)


def join(batches: Sequence[Batch]) -> Batch:
    """One batch from several, each of which continues the one before."""
    return replace(
        batches[0],
        volts=np.concatenate([batch.volts for batch in batches]),
        decisions=np.concatenate([batch.decisions for batch in batches]),
        events=[event for batch in batches for event in batch.events],
    )
