"""A table's columns as channels, with their names, units and timing."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from daq.errors import InputError
from daq.readers.labels import ACCELERATION, si_equivalent
from daq.readers.model import Channel, DataFile
from daq.readers.tables.column import Column
from daq.readers.tables.grid import Grid
from daq.readers.tables.headings import Headings
from daq.readers.tables.preamble import Facts
from daq.readers.tables.series import count_notes
from daq.readers.tables.time_column import is_counter, is_spectral, is_time, read_time
from daq.readers.timing import Timing

_OTHER = re.compile(
    r"(?!.*acc).*(?:disp|(?<![a-z])vel|force|load|stroke|temp|press|変位|速度(?<!加速度))", re.I
)


@dataclass(frozen=True, eq=False)
class _Named:
    column: Column
    name: str
    unit: str | None


def to_file(
    format: str,
    grid: Grid,
    headings: Headings,
    facts: Facts,
    dt: float | None,
) -> DataFile:
    """``dt`` is the user's, and only serves a time column whose unit is in doubt."""
    headings = _past_row_numbers(headings, grid)
    named = [_named(column, *headings.get(column.place, ("", None))) for column in grid.columns]
    named = [n for n in named if n.column.filled or n.name]
    texts = {
        n.name or f"column {n.column.place + 1}": n.column.words for n in named if n.column.words
    }
    numeric = [n for n in named if n.column.words is None]
    if len(numeric) > 1 and is_counter(numeric[0].column, numeric[0].name):
        del numeric[0]
    clocks = [n for n in numeric if is_time(n.column, n.name, n.unit, n is numeric[0])]
    if len(clocks) == len(numeric):
        clocks = clocks[:1] if len(clocks) > 1 else []  # a ramp is a signal too
    signals = [n for n in numeric if n not in clocks]
    if not signals or (len(signals) == 1 and signals[0].column.is_clock):
        raise InputError("there is no column of values in the file")

    notes = [*grid.notes, *facts.notes]
    if is_spectral(numeric[0].name):
        notes.append(f"the first column is '{numeric[0].name}': this may be a spectrum")
    for extra in (n.column for n in signals if headings and n.column.place > max(headings)):
        if 0 < 2 * len(rows := np.flatnonzero(~np.isnan(extra.values))) < len(extra.values):
            notes.append(f"sample {rows[0] + 1} has more cells than the header: check its row")
    timings = {
        n: read_time(n.column, n.name, n.unit or facts.time_unit, facts.dt or dt) for n in clocks
    }
    channels = []
    for number, signal in enumerate(signals, 1):
        clock = _clock_for(signal, signals, timings)
        timing = timings[clock] if clock else Timing(facts.dt)
        if clock and timing.dt and facts.dt and abs(timing.dt / facts.dt - 1) > 0.05:
            notes.append(
                f"the header's step is {facts.dt:g} s but the time column's, which is used, "
                f"is {timing.dt:g} s"
            )
        notes += [*timing.notes, *(clock.column.notes if clock else ())]
        column = signal.column
        values = column.values[: column.filled]
        own = list(column.notes)
        if 0 < len(values) < (clock.column.filled if clock else len(column.values)):
            own.append(f"ends after {len(values)} samples, before the table does")
        name = signal.name or str(number)
        unit = signal.unit or _shared_unit(name, facts)
        blanks = int(np.isnan(values).sum()) - column.marked
        channel = Channel(name, values, unit=unit, notes=tuple(own), blanks=blanks)
        channels.append(timing.apply(channel))
    notes += count_notes(facts.count, len(grid.columns[0].values))
    return DataFile(format, tuple(channels), texts, tuple(dict.fromkeys(notes)))


def _past_row_numbers(headings: Headings, grid: Grid) -> Headings:
    """R writes no heading above its row numbers, which leaves the others one place short."""
    places = [column.place for column in grid.columns if column.filled]
    if len(headings) == len(places) - 1 > 1 and all(name for name, _ in headings.values()):
        first = headings[0][0]
        if is_counter(grid.columns[0], "") and not is_counter(grid.columns[0], first):
            return {place + 1: heading for place, heading in headings.items()}
    return headings


def _shared_unit(name: str, facts: Facts) -> str | None:
    """The preamble's unit, unless it is an acceleration and the name says otherwise."""
    found = si_equivalent(facts.unit) if facts.unit else None
    return None if found and found[1] == ACCELERATION and _OTHER.match(name) else facts.unit


def _named(column: Column, name: str, unit: str | None) -> _Named:
    units = column.units | {unit} if unit and column.units else column.units
    if len(units) > 1:
        raise InputError(f"column {column.place + 1} mixes units: {', '.join(sorted(units))}")
    if column.units or column.is_clock:
        unit = min(units, default=None)
    return _Named(column, name, unit)


def _clock_for(
    signal: _Named, signals: Sequence[_Named], timings: dict[_Named, Timing]
) -> _Named | None:
    """The signal's own time column if they alternate, or else the one that says most."""
    clocks = list(timings)
    if not clocks:
        return None
    before = [c for c in clocks if c.column.place < signal.column.place]
    if before and before[-1].name.lower()[:3] == clocks[0].name.lower()[:3]:
        between = any(
            clocks[0].column.place < s.column.place < before[-1].column.place for s in signals
        )
        if between:
            return before[-1]
    return min(clocks, key=lambda c: (timings[c].dt is None, c.column.is_clock))
