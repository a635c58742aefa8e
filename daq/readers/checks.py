"""Faults that any format can hold: missing values, clipping and a broken end."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from daq.arrays import Floats
from daq.readers.model import Channel

_EXPONENT = re.compile(r"\.\d+[EeDd][-+]\d{2,3}\s*$")
_FLAT = 3  # samples in a row at the extreme
_MARKERS = (-999.0, -9999.0, -99999.0, 9.9e37, 9.91e37, 1.7e38)
_LEVELS = 20  # a signal with fewer distinct values is a switch or a staircase


def broken_end(lines: Sequence[str]) -> int | None:
    """Where the last number starts, if the file stops before its exponent is complete.

    Cut from 1.5E-04, the 1.5 would be the record's peak.
    """
    if len(lines) < 11 or not all(_EXPONENT.search(line[-20:]) for line in lines[-11:-1]):
        return None
    match = re.search(r"[-+]?\d*\.\d+(?:[EeDd][-+]?\d?)?$", lines[-1][-40:])
    # A spreadsheet gives only its small numbers an exponent, and drops trailing zeros.
    if len({len(line.rpartition(".")[2].rstrip()) for line in lines[-11:-1]}) > 1:
        return None
    is_data = not re.search("[A-CF-Za-cf-z]", lines[-1])
    return len(lines[-1]) - len(match[0]) if match and is_data else None


def checked(channel: Channel) -> Channel:
    """The channel with NaN for infinity, and a note for each fault."""
    values = channel.values
    if not len(values):
        return channel.noting("holds no samples")
    channel = _without_markers(channel)
    values = channel.values
    if len(missing := np.flatnonzero(~np.isfinite(values))):
        values = np.where(np.isfinite(values), values, np.nan)
        channel = replace(channel, values=values).noting(
            f"{len(missing)} of {len(values)} values missing or not finite, "
            f"the first at sample {missing[0] + 1}"
        )
        values = values[np.isfinite(values)]
    for limit in {values.max(), values.min()} if len(values) > _LEVELS else ():
        if count := _clipped(values, limit):
            channel = channel.noting(f"looks clipped: {count} samples sit at {limit:.6g}")
    return channel


def _without_markers(channel: Channel) -> Channel:
    """NaN for a logger's "no reading", if it lies far outside the rest."""
    values = channel.values
    for marker in _MARKERS:
        if (at := values == marker).any():
            rest = np.abs(values[~at & np.isfinite(values)])
            if len(rest) > len(values) / 2 and 0 < 20 * rest.max() < abs(marker):
                values = np.where(at, np.nan, values)
                channel = channel.noting(f"{marker:g} is taken to mark a missing value")
    return replace(channel, values=values)


def _clipped(values: Floats, limit: float) -> int:
    """Samples at ``limit``, if the signal hits it faster than a rounded smooth peak would."""
    at = values == limit
    if limit == 0 or at.sum() < _FLAT:
        return 0
    edges = np.flatnonzero(np.diff(at, prepend=False, append=False))
    starts, stops = edges[::2], edges[1::2]
    flat = (stops - starts >= _FLAT) & (starts > 0) & (stops < len(values))
    levels = np.unique(values[:: 1 + len(values) // 200_000]) if flat.any() else values[:0]
    if len(levels) < _LEVELS:
        return 0
    approach = np.abs(values[starts[flat] - 1] - limit) + np.abs(values[stops[flat]] - limit)
    return int(at.sum()) if approach.max() > 8 * np.diff(levels).min() else 0
