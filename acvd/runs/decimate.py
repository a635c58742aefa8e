"""Fewer points for a chart, with no peak lost."""

import math

import numpy as np
from numpy.typing import NDArray

from daq.arrays import Floats

_LOW, _HIGH, _MISSING = range(3)


def extremes(values: Floats, firsts: NDArray[np.intp]) -> tuple[Floats, Floats]:
    """The least and the greatest of each interval of rows. NaN only where there is nothing else."""
    return np.fmin.reduceat(values, firsts), np.fmax.reduceat(values, firsts)


class Envelope:
    """A history fed piece by piece, of which each interval keeps its lowest and highest sample.

    The samples keep their own times, and a history of up to three times ``intervals`` keeps all.
    """

    def __init__(self, start: float, end: float, dt: float, intervals: int = 3000) -> None:
        samples = max(1, math.ceil((end - start) / dt))
        self._each = 1 if samples <= 3 * intervals else math.ceil(samples / intervals)
        self._start, self._dt = start, dt
        self._times, self._values = np.full((2, 3, samples // self._each + 1), np.nan)

    def add(self, times: Floats, values: Floats) -> None:
        """``times`` must rise."""
        if not len(times):
            return
        intervals = ((times - self._start) / self._dt + 0.499).astype(np.intp) // self._each
        intervals = intervals.clip(0, self._times.shape[1] - 1)
        firsts = np.flatnonzero(np.diff(intervals, prepend=-1))
        at, counts = intervals[firsts], np.diff(firsts, append=len(values))

        def first_time(chosen: NDArray[np.bool_]) -> Floats:
            return np.fmin.reduceat(np.where(chosen, times, np.nan), firsts)

        low, high = extremes(values, firsts)
        for row, found, keeps in ((_LOW, low, np.less_equal), (_HIGH, high, np.greater_equal)):
            new = ~(keeps(self._values[row, at], found) | np.isnan(found))
            self._values[row, at[new]] = found[new]
            self._times[row, at[new]] = first_time(values == np.repeat(found, counts))[new]
        if (missing := np.isnan(values)).any():
            self._times[_MISSING, at] = np.fmin(self._times[_MISSING, at], first_time(missing))

    def line(self) -> tuple[Floats, Floats]:
        """Times and values. NaN breaks the line where a sample was NaN, or there was none."""
        times = self._times.copy()
        empty = np.flatnonzero(np.isnan(times).all(axis=0))
        times[_MISSING, empty] = self._start + self._dt * self._each * empty
        used = ~np.isnan(times)
        ordered, places = np.unique(times[used], return_index=True)
        return ordered, self._values[used][places]
