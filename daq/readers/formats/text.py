"""Plain text: columns with any separator, or one series wrapped over fixed-width lines."""

import re
from collections.abc import Sequence

import numpy as np

from daq.readers.model import Channel, DataFile
from daq.readers.tables.dialect import BLANKS, Dialect, detect
from daq.readers.tables.grid import Grid, read_grid
from daq.readers.tables.preamble import facts_in, headings
from daq.readers.tables.series import count_notes, read_series
from daq.readers.tables.table import to_file


def read(lines: Sequence[str], dt: float | None, dialect: Dialect | None = None) -> DataFile:
    dialect = dialect or detect(lines)
    grid = read_grid(lines, dialect)
    above = lines[: grid.start]
    places = [column.place for column in grid.columns if column.filled]
    names, rest = headings(above, dialect, places)
    facts = facts_in(above)
    filled = sum(column.filled for column in grid.columns)
    counted = len(places) > 1 and facts.count == filled
    if counted or (not names and _runs_across(grid, above)):
        values = read_series(lines, grid.start, None, dialect)
        notes = count_notes(facts.count, len(values))
        if not counted:
            notes += (f"read as one series, {len(places)} values to a line",)
        return DataFile(
            "fixed-width text", (Channel("1", values, facts.dt, facts.unit),), {}, notes
        )
    format = "text" if dialect.separator == BLANKS else "delimited text"
    return to_file(format, grid, names, facts_in(rest), dt)


def _runs_across(grid: Grid, above: Sequence[str]) -> bool:
    """Whether each value is nearer the next on its line than the one below it."""
    columns = [column for column in grid.columns if column.filled]
    if len(columns) < 2 or any(column.words or column.is_clock for column in columns):
        return False
    table = np.column_stack([column.values[:5000] for column in columns])
    table = table[(np.abs(table) < 1e100).all(axis=1)]
    if len(table) < 3 or (np.diff(table[:, 0]) > 0).all():
        return False
    declared = re.search(rf"\b{len(columns)} ?[FE]\d+\.\d", " ".join(above[-50:]), re.I)
    if declared or len(table) < 20:
        return bool(declared) and facts_in(above).count != len(grid.columns[0].values)
    across = np.abs(np.diff(table.ravel())[: -(len(columns) - 1)]).reshape(-1, len(columns))
    down = np.abs(np.diff(table, axis=0))
    return bool(across.mean(axis=0).max() < 0.85 * down.mean(axis=0).min())
