"""The unit in which samples travel and are stored."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from daq.arrays import Codes, Floats, Volts
from daq.recording.events import Event

NO_MODE = -1  # for a state or a mode that is not known
CHECKPOINT = 5.0  # s of samples between checkpoints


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
    # The same, stored every few seconds, and read only if damage has hidden what precedes.
    checkpoint: Mapping[str, Any] | None = None
    after_damage: bool = False  # on reading: what was stored just before it could not be read

    @property
    def end(self) -> int:
        return self.first + len(self.volts)

    def continues(self, earlier: "Batch") -> bool:
        """Whether it can be joined onto ``earlier``."""
        plain = self.snapshot is None and self.checkpoint is None and not self.after_damage
        adjacent = plain and self.first == earlier.end
        return adjacent and np.array_equal(self.offsets, earlier.offsets)

    def pieces(self, most: int) -> Iterator["Batch"]:
        """The same samples and events, in batches of up to ``most`` samples."""
        rest = self
        while len(rest.volts) > most:
            cut, events = rest.first + most, rest.events
            due = next((i for i, e in enumerate(events) if e["sample"] >= cut), len(events))
            volts, decisions = rest.volts, rest.decisions
            yield replace(rest, volts=volts[:most], decisions=decisions[:most], events=events[:due])
            rest = Batch(cut, volts[most:], decisions[most:], rest.offsets, events[due:])
        yield rest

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
