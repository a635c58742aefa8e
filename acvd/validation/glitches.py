"""Spikes and short dropouts, which are bridged by a straight line. Longer holes stay."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from daq.arrays import Floats

LONGEST = 0.1  # s that is bridged
_OF_ROUGHNESS = 8  # a glitch stands out by this many times what is usual around it
_BLOCK = 50  # rows over which the usual is taken


@dataclass(frozen=True)
class Patch:
    rows: NDArray[np.intp]
    values: Floats

    @property
    def count(self) -> int:
        """Of separate glitches."""
        return int((np.diff(self.rows, prepend=-2) > 1).sum())


def find_glitches(values: Floats, dt: float, least: float, share: float) -> Patch:
    """A jump counts if it is above ``least``, and above that ``share`` of the signal's peak."""
    from scipy.ndimage import median_filter

    longest, bad = math.ceil(LONGEST / dt), ~np.isfinite(values)
    if len(values) < _BLOCK or bad.all():
        return Patch(np.zeros(0, np.intp), np.zeros(0))
    holes = bad.any()
    whole = _bridged(values, bad) if holes else values
    level = max(least, share * float(np.ptp(np.percentile(whole[::4], [2, 98]))) / 2)
    if np.abs(np.diff(whole)).max() > level / 2:  # most signals are smooth throughout
        smooth = median_filter(whole, longest + longest // 2 | 1, mode="mirror")
        off, level = np.abs(whole - smooth), max(level, share * float(np.ptp(smooth)) / 2)
        if off.max() > level:
            bad |= off > np.maximum(level, _OF_ROUGHNESS * _usual(off))
    edges = np.flatnonzero(np.diff(bad, prepend=False, append=False)).reshape(-1, 2)
    short = [np.arange(a, b) for a, b in edges if b - a <= longest and 0 < a < b < len(bad)]
    rows = np.concatenate(short) if short else np.zeros(0, np.intp)
    return Patch(rows, _bridged(values, bad)[rows] if short else np.zeros(0))


def _bridged(values: Floats, bad: NDArray[np.bool_]) -> Floats:
    good = np.flatnonzero(~bad)
    return np.asarray(np.interp(np.arange(len(values)), good, values[good]))


def _usual(off: Floats) -> Floats:
    """For each row, the upper quartile in its block or a neighbour, whichever is largest."""
    blocks = np.pad(off, (0, -len(off) % _BLOCK), mode="reflect").reshape(-1, _BLOCK)
    usual = np.pad(np.sort(blocks, axis=1)[:, 3 * _BLOCK // 4], 1)
    return np.repeat(np.max([usual[:-2], usual[1:-1], usual[2:]], axis=0), _BLOCK)[: len(off)]
