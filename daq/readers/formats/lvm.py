"""LabVIEW's text measurement files: a file header, then segments with headers of their own."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from daq.errors import InputError
from daq.readers.formats.header import find
from daq.readers.labels import spelt, split_heading
from daq.readers.model import Channel, DataFile
from daq.readers.tables.cells import number
from daq.readers.tables.dialect import Dialect
from daq.readers.tables.grid import read_grid
from daq.readers.tables.series import count_notes
from daq.readers.timing import Timing, timing_of

_KEYS = {"Samples", "Y_Unit_Label", "X_Dimension", "X0", "Delta_X"}


@dataclass
class _Segments:
    """All the segments that have the same channels."""

    names: list[str]
    header: dict[str, list[str]]
    rows: list[range] = field(default_factory=list)

    def cell(self, key: str, place: int) -> str:
        cells = self.header.get(key, [])
        return cells[place] if place < len(cells) else ""


def read(lines: Sequence[str]) -> DataFile | None:
    if not find(lines, "LabVIEW Measurement", limit=20):
        return None
    marks = (re.match(r'[ "]*X_Value[ "]*([\t,;])', line, re.I) for line in lines)
    mark = next((mark for mark in marks if mark), None)
    if mark is None:
        raise InputError("this LVM file has no row of channel names (X_Value...): it is cut short")
    dialect = Dialect(mark[1], "either")
    channels: list[Channel] = []
    texts: dict[str, tuple[str, ...]] = {}
    notes: list[str] = []
    for group in _segments(lines, dialect):
        # Other lines are blanked, not dropped, so that messages give the file's line numbers.
        data = [""] * len(lines)
        for rows in group.rows:
            data[rows.start : rows.stop] = lines[rows.start : rows.stop]
        columns = read_grid(data, dialect, start=0).columns
        if len(group.rows) > 1:
            notes.append(f"{len(group.rows)} segments were joined end to end")
        timing, own = None, 0
        for place, name in enumerate(group.names):
            column = columns[place] if place < len(columns) else None
            values = column.values[: column.filled] if column else columns[0].values[:0]
            if name.lower() == "x_value":
                timing, own = timing_of(values) if len(values) > 1 else None, place
                notes += timing.notes if timing else ()
            elif column and column.words:
                texts[name] = column.words
            elif name and name.lower() != "comment":
                # With an X column each, a channel's header cells may stand above that column.
                above = place if group.cell("Delta_X", place) else own
                unit = spelt(group.cell("Y_Unit_Label", above)) or split_heading(name)[1]
                channel = Channel(name, values, unit=unit)
                channel = channel.noting(*(column.notes if column else ()))
                channels.append(_timed(channel, timing, group, above))
    return DataFile("LabVIEW LVM", tuple(channels), texts, tuple(dict.fromkeys(notes)))


def _segments(lines: Sequence[str], dialect: Dialect) -> list[_Segments]:
    groups: dict[tuple[object, ...], _Segments] = {}
    header: dict[str, list[str]] = {}
    current, start = None, 0
    for index, line in enumerate([*lines, "Channels"]):
        if not line.lstrip(' "')[:1].isalpha():
            continue
        cells = [cell.strip() for cell in dialect.split(line)]
        key = cells[0].lower()
        if current and key in ("channels", "notes", "x_value"):
            current.rows.append(range(start, min(index, len(lines))))
            current = None
        if key == "x_value":
            kind = (*cells, *header.get("Delta_X", ()), *header.get("Y_Unit_Label", ()))
            current, start = groups.setdefault(kind, _Segments(cells, dict(header))), index + 1
        elif cells[0] in _KEYS:
            header[cells[0]] = cells
    return list(groups.values())


def _timed(channel: Channel, timing: Timing | None, group: _Segments, place: int) -> Channel:
    count = number(group.cell("Samples", place), "either") or 0
    # One header may stand for several writes of as many samples.
    if 0 < count < 1e12 and len(group.rows) == 1 and len(channel.values) % count:
        channel = channel.noting(*count_notes(int(count), len(channel.values)))
    if (dimension := group.cell("X_Dimension", place)).lower() not in ("", "time"):
        return channel.noting(f"is a function of {dimension}, not of time")
    if timing and (timing.times is None or len(timing.times) >= len(channel.values)):
        return timing.apply(channel)
    dt = number(group.cell("Delta_X", place), "either")
    if dt is None or not 1e-12 < dt < 1e9:
        return channel
    rate = 1 / dt
    if dt < 0.005 and dt == round(dt, 6) != round(dt, 5) and not math.isclose(rate, round(rate)):
        channel = channel.noting(f"the header's step of {dt:g} s is rounded: `dt` can refine it")
    start = number(group.cell("X0", place), "either") or 0.0
    return Timing(dt, start if math.isfinite(start) else 0.0).apply(channel)
