"""Text that is not one sample to a row: wrapped over lines, or one channel to a line."""

import re
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from daq.arrays import Floats
from daq.readers.tables.dialect import Dialect
from daq.readers.tables.grid import Grid
from daq.readers.tables.preamble import NUMBER, facts_in

_WIDE = 50  # cells on a line, beyond which a few lines are channels and not samples
_COUNT_AND_STEP = re.compile(rf"[\s\"]*(\d{{2,9}})[\s,;\"]+({NUMBER})[\s,;\"]*")


def transposed(lines: Sequence[str], dialect: Dialect) -> list[str] | None:
    """The lines as tab-separated columns, if each of a few long ones is a channel."""
    if len(lines) > 200:
        return None
    rows = [dialect.split(line) for line in lines]
    wide = [i for i, row in enumerate(rows) if sum(bool(c.strip()) for c in row) >= _WIDE]
    if not 0 < len(wide) <= 16 or any(dialect.value(rows[i][_WIDE // 2]) is None for i in wide):
        return None
    if any(line.strip() for line in lines[wide[-1] + 1 :]):
        return None
    columns = zip_longest(*(rows[i] for i in wide), fillvalue="")
    return [*lines[: wide[0]], *("\t".join(cells) for cells in columns)]


def bare_header(lines: Sequence[str], grid: Grid, dialect: Dialect) -> range | None:
    """The lines of an unlabelled count and step, such as ``4096 0.01``, if the count is right."""
    for start in range(max(grid.start - 2, 0), grid.start + 1):
        for stop in (start + 1, start + 2):
            match = _COUNT_AND_STEP.fullmatch(" ".join(lines[start:stop]))
            if match and re.match(r"0?[.,]|\d[.,]\d*[eE]-", match[2]):
                rows = [dialect.split(line) for line in lines[stop:] if line.strip()]
                if int(match[1]) in (len(rows), sum(map(len, rows))):
                    return range(start, stop)
    return None


def runs_across(grid: Grid, above: Sequence[str]) -> bool:
    """Whether the table is one series, read along each line."""
    table = _head(grid)
    if len(table) < 3 or (np.diff(table[:, 0]) > 0).all():
        return False
    declared = re.search(rf"\b{table.shape[1]} ?[FE]\d+\.\d", " ".join(above[-50:]), re.I)
    if declared:
        return facts_in(above).count != len(grid.columns[0].values)
    return _is_smoother_across(table)


def timed_across(grid: Grid) -> tuple[Floats, Floats] | None:
    """Times and values, if each line has several pairs, or one time and then several values."""
    table = _head(grid)
    if len(table) < 3 or table.shape[1] < 4 or not (np.diff(table[:, 0]) > 0).all():
        return None
    whole = np.column_stack([column.values for column in grid.columns if column.filled])
    if table.shape[1] % 2 == 0 and (np.diff(table[:, ::2].ravel()) > 0).all():
        times, values = whole[:, ::2].ravel(), whole[:, 1::2].ravel()
    elif _is_smoother_across(table[:, 1:]):
        values, each = whole[:, 1:].ravel(), table.shape[1] - 1
        steps = np.diff(whole[:, 0])
        times = (whole[:, :1] + np.outer([*steps, steps[-1]], np.arange(each) / each)).ravel()
    else:
        return None
    count = np.flatnonzero(~np.isnan(values))[-1] + 1
    return times[:count], values[:count]


def _head(grid: Grid) -> Floats:
    """The first complete rows of a table of two or more columns, all of them numbers."""
    columns = [column for column in grid.columns if column.filled]
    if len(columns) < 2 or any(column.words or column.is_clock for column in columns):
        return np.empty((0, 0))
    table = np.column_stack([column.values[:5000] for column in columns])
    return np.asarray(table[(np.abs(table) < 1e100).all(axis=1)])


def _is_smoother_across(table: Floats) -> bool:
    """Whether each value is nearer the next on its line than the one below it.

    That must hold from a line's end to the next one's start too, which sets a wrapped series
    apart from the channels of neighbouring sensors.
    """
    if len(table) < 20:
        return False
    width = table.shape[1]
    across = np.abs(np.diff(table.ravel())[: -(width - 1)]).reshape(-1, width)
    down = np.abs(np.diff(table, axis=0))
    return bool(across.mean(axis=0).max() < 0.85 * down.mean(axis=0).min())
