"""Fewer points for a chart, with no peak lost."""

import numpy as np

from daq.arrays import Floats


def thin(time: Floats, values: Floats, width: int) -> tuple[Floats, Floats]:
    """The lowest and highest of every ``width`` samples, in order. NaN is kept, to show a gap."""
    if width <= 2 or not len(values):
        return time, values
    buckets = np.pad(values, (0, -len(values) % width), mode="edge").reshape(-1, width)
    missing = np.isnan(buckets)
    offsets = (
        np.where(missing, np.inf, buckets).argmin(axis=1),
        np.where(missing, -np.inf, buckets).argmax(axis=1),
        np.where(missing.any(axis=1), missing.argmax(axis=1), buckets.argmax(axis=1)),
    )
    chosen = np.unique(np.array(offsets) + width * np.arange(len(buckets)))
    return time[chosen], values[chosen]
