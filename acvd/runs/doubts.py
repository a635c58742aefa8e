"""Which peaks were taken over bad or missing samples, so that the true ones may differ."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from acvd.rig.model import Rig
from daq.arrays import Volts
from daq.recording.batch import Batch

Doubt = Literal["lost", "missing", "saturated", "stuck"]
_WORDS: dict[Doubt, str] = {
    "lost": "samples were lost",
    "missing": "readings are missing",
    "saturated": "a sensor was at the end of its range",
    "stuck": "a sensor was stuck or dead",
}
_ALARMS = ("stuck", "dead")
# A channel is dead if, for some seconds on end, its twin swings and it hardly does.
_SWING = 0.005  # of the twin's range, within a second
_HARDLY = 0.1  # of the twin's swing
_SECONDS = 3


def doubt_text(doubts: Sequence[Doubt]) -> str:
    return " and ".join(_WORDS[doubt] for doubt in doubts)


def peak_caveats(doubtful: Mapping[str, Sequence[Doubt]]) -> list[str]:
    """A sentence for each cause."""
    found = []
    for doubt, words in _WORDS.items():
        if names := [name for name, doubts in doubtful.items() if doubt in doubts]:
            more = f" and {len(names) - 6} more" * (len(names) > 6)
            which = "any signal" if doubt == "lost" else ", ".join(names[:6]) + more
            found.append(f"The true peak of {which} may differ: {words}.")
    return found


def _extremes(blocks: Volts) -> Volts:
    """(least or greatest, block, channel) of (block, sample, channel); NaN if a sample is."""
    count, samples, channels = blocks.shape
    fold = math.gcd(samples, 50)  # NumPy reduces wide rows many times faster
    wide = blocks.reshape(count, samples // fold, fold * channels)
    low, high = (each.reshape(count, fold, channels) for each in (wide.min(1), wide.max(1)))
    return np.array([low.min(1), high.max(1)])


class Doubts:
    """Feed it a run's batches in order."""

    def __init__(self, rig: Rig, rate: float) -> None:
        self._rig, self._second = rig, max(1, round(rate))
        self._names = names = list(rig.channels)
        self._low, self._high = np.array([c.usable_volts for c in rig.channels.values()]).T
        self._found = {doubt: np.zeros(len(names), dtype=bool) for doubt in _WORDS}
        means = [[n for n in d.mean or () if n in names] for d in rig.derived.values()]
        pairs = [(names.index(a), names.index(b)) for m in means for a in m for b in m if a != b]
        self._own, self._twin = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
        self._quiet = np.zeros(len(pairs), dtype=np.int64)  # seconds on end
        self._spare: Volts = np.empty((0, len(names)), dtype=np.float32)

    def add(self, batch: Batch) -> None:
        for event in batch.events:
            what, _, channel = event.get("key", "").partition(":")
            if what in _ALARMS and channel in self._names:
                self._found["stuck"][self._names.index(channel)] = True
        if len(volts := batch.volts):
            low, high = _extremes(volts[None])[:, 0]
            if (missing := ~np.isfinite(low) | ~np.isfinite(high)).any():
                self._found["missing"] |= missing
                low, high = np.fmin.reduce(volts), np.fmax.reduce(volts)
            self._found["saturated"] |= (low < self._low) | (high > self._high)
            self._compare_twins(np.concatenate([self._spare, volts]))

    def _compare_twins(self, volts: Volts) -> None:
        whole = len(volts) // self._second * self._second
        self._spare = volts[whole:].copy()
        gains = np.abs(self._rig.calibration.gains)
        least = (_SWING * (self._high - self._low) * gains)[self._twin]
        low, high = _extremes(volts[:whole].reshape(-1, self._second, len(gains)))
        with np.errstate(invalid="ignore", over="ignore"):
            swings = (high - low) * gains
        for own, twin in zip(swings[:, self._own], swings[:, self._twin], strict=True):
            self._quiet = (self._quiet + 1) * ((twin > least) & (own < _HARDLY * twin))
            self._found["stuck"][self._own[self._quiet >= _SECONDS]] = True

    def by_signal(self, lost: bool) -> dict[str, list[Doubt]]:
        self._found["lost"][:] = lost
        calibration = self._rig.calibration
        return {
            name: doubts
            for name, weights in zip(calibration.names, calibration.weights, strict=True)
            if (doubts := [doubt for doubt, bad in self._found.items() if bad[weights != 0].any()])
        }
