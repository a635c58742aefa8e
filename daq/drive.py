"""Drive signals, and playing them a block at a time."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from daq.arrays import Floats

DriveKind = Literal["acceleration", "stroke"]


@dataclass(frozen=True)
class Drive:
    """The table's acceleration (m/s²), or the stroke (m) that a fixture imposes on the damper."""

    dt: float
    values: Floats  # (sample, axis)
    kind: DriveKind = "acceleration"

    @property
    def duration(self) -> float:
        return (len(self.values) - 1) * self.dt


def fade(progress: Floats) -> Floats:
    """A half cosine from 0, at or below progress 0, to 1, at or above progress 1."""
    return 0.5 - 0.5 * np.cos(np.pi * np.clip(progress, 0, 1))


class Playback:
    """A drive at a device's rate: zero once it has ended, and ramped down if aborted."""

    def __init__(self, drive: Drive, rate: float, ramp: float) -> None:
        self.kind = drive.kind
        self._values = drive.values
        self._stride = 1 / (rate * drive.dt)
        self._ramp = max(1.0, ramp * rate)
        self._position = 0
        self._silent_from = np.inf

    @property
    def finished(self) -> bool:
        ended = self._position * self._stride > len(self._values) - 1 + 1e-6
        return ended or self._position >= self._silent_from

    def abort(self) -> None:
        self._silent_from = min(self._silent_from, self._position + self._ramp)

    def take(self, count: int) -> Floats:
        """The next (sample, axis) values, linear between the drive's own samples."""
        samples = np.arange(self._position, self._position + count, dtype=np.float64)
        self._position += count
        last = len(self._values) - 1
        where = samples * self._stride
        below = np.minimum(where.astype(np.intp), last)
        start = self._values[below]
        rise = self._values[np.minimum(below + 1, last)] - start
        block: Floats = start + rise * (where - below)[:, None]
        if where[-1] > last:
            block[where > last + 1e-6] = 0.0
        if self._silent_from < np.inf:
            block *= fade((self._silent_from - samples) / self._ramp)[:, None]
        return block
