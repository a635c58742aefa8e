"""A time history cut down for drawing, with every peak kept."""

import math

import numpy as np

from daq.arrays import Floats

_BINS = 3000


class Envelope:
    """The least and greatest value in each of a bounded number of intervals."""

    def __init__(self, start: float, end: float, dt: float) -> None:
        samples = max(1, math.ceil((end - start) / dt))
        self._each = 1 if samples <= 3 * _BINS else math.ceil(samples / _BINS)
        self._start, self._dt = start, dt
        self._low, self._high = np.full((2, samples // self._each + 1), np.nan)

    def add(self, times: Floats, values: Floats) -> None:
        """``times`` must rise."""
        if not len(times):
            return
        bins = ((times - self._start) / self._dt + 0.499).astype(np.intp) // self._each
        bins = bins.clip(0, len(self._low) - 1)
        firsts = np.flatnonzero(np.diff(bins, prepend=-1))
        at = bins[firsts]
        self._low[at] = np.fmin(self._low[at], np.fmin.reduceat(values, firsts))
        self._high[at] = np.fmax(self._high[at], np.fmax.reduceat(values, firsts))

    def line(self) -> tuple[Floats, Floats]:
        """Times and values; NaN where there was no sample."""
        steps = self._each * np.arange(len(self._low), dtype=np.float64) + (self._each - 1) / 2
        times = self._start + self._dt * steps
        if self._each == 1:
            return times, self._low
        # On a falling stretch the greater value comes first, or the line would be a saw.
        falling = np.diff(self._low + self._high, append=np.nan) < 0
        pairs = np.where(falling, [self._high, self._low], [self._low, self._high])
        quarter = self._each * self._dt / 4
        return np.column_stack([times - quarter, times + quarter]).ravel(), pairs.T.ravel()
