"""Which columns of a table hold time, and what they say."""

import re
from dataclasses import replace

import numpy as np

from daq.arrays import Floats
from daq.readers.labels import si_equivalent
from daq.readers.tables.cells import DAY
from daq.readers.tables.column import Column
from daq.readers.timing import Timing, timing_of

_TIME = re.compile(
    r"(?:(?:elapsed|rel(?:ative)?|date|unix|epoch)[ _.]?)?"
    r"(?:t|ts|time(?:[ _]?stamp)?|elapsed|epoch|zeit|temps|tiempo|tempo|tijd|x_value|"
    r"secs?|seconds?|millis|micros|時間|時刻|経過時間|时间|시간|время)(?:[ _.]?\d+|[ _,/].*)?",
    re.I,
)
_COUNTER = re.compile(
    r"|#|n|i|no\.?|nr\.?|idx|index|row|step|scan|samples?(?:[ _]?n\w*\.?)?|番号", re.I
)
_SPECTRAL = re.compile(
    r"(?:natural )?(?:periods?|freq(?:uency)?|周期|周波数|振動数)(?:[ _].*)?", re.I
)
# Excel counts days from 1900; these are 1982 to 2091.
_EXCEL_DAYS = (30_000, 70_000)
# Times since 1970 show their unit by their size, for dates from 2001 to 2100.
_EPOCH = (1e9, 4.1e9)


def is_time(column: Column, name: str, unit: str | None, first: bool) -> bool:
    """``first`` says that no column of numbers stands to its left."""
    values = column.values[np.isfinite(column.values)]
    found = si_equivalent(unit) if unit else None
    if (found and found[1] != "s") or is_spectral(name):
        return False
    if column.is_clock or (_TIME.fullmatch(name) and (len(name) > 1 or found)):
        return len(values) < 2 or bool(np.ptp(values) > 0) or first
    if len(values) < 2:
        return name.lower() == "t"
    steps = np.diff(values)
    if found or name.lower() == "t":
        return bool(np.mean(steps >= 0) > 0.9 and values.max() > values[0])
    step = np.median(steps)
    if not step > 0 or unit:
        return False
    regular = np.mean(np.abs(steps / step - 1) < 1e-3)
    if first and not name:
        return bool(np.mean(steps > 0) > 0.9 or regular > 0.6)
    if first or not name:
        return bool(regular == 1 and len(values) > 8 and (not name or step <= 1))
    return False


def is_spectral(name: str) -> bool:
    """Whether a column of this name would be the axis of a spectrum."""
    return bool(_SPECTRAL.fullmatch(name))


def is_counter(column: Column, name: str) -> bool:
    """Whether the column only numbers the rows."""
    values = column.values
    return len(values) > 2 and bool(_COUNTER.fullmatch(name)) and bool((np.diff(values) == 1).all())


def read_time(column: Column, name: str, unit: str | None, dt: float | None) -> Timing:
    """``dt`` is the step from a header or an option, used if the column's unit is in doubt."""
    values = column.values
    known = values[np.isfinite(values)]
    if len(known) < 2:
        return Timing(dt)
    if column.is_clock:
        return timing_of(_elapsed(values, known[0]))
    for size in (1.0, 1e3, 1e6, 1e9):
        if _EPOCH[0] < known[0] / size < _EPOCH[1] and (not unit or (unit, size) == ("s", 1)):
            return timing_of(((values - known[0]) / size).round(6 if size == 1 else 9))
    if found := si_equivalent(unit) if unit else None:
        return timing_of(values * found[0])
    timing = timing_of(values)
    if timing.dt is None:
        return timing
    days = _EXCEL_DAYS[0] < known[0] < _EXCEL_DAYS[1] and timing.dt < 2e-5
    if timing.dt < 1 and not unit and not days:
        if name and not _TIME.fullmatch(name):
            return replace(timing, notes=(*timing.notes, f"'{name}' is taken as time in seconds"))
        return timing
    # Steps of 1, 5 or 10 with no unit are milliseconds or sample numbers more often than seconds.
    if dt is not None:
        return timing_of(values * (dt / timing.dt))
    what = f"'{name}'" if name else f"column {column.place + 1}"
    return Timing(
        None, notes=(f"{what} rises in steps of {timing.dt:g}, in no known unit of time",)
    )


def _elapsed(values: Floats, first: float) -> Floats:
    """Seconds from the first row, across midnight."""
    # A whole number of days is a date that changed: 01/02 to 02/02, whichever is the month.
    steps = np.nan_to_num(np.diff(values, prepend=first))
    days = np.where(np.abs(steps) > DAY / 2, np.round(steps / DAY), 0)
    days[(days > 0) & (days < 27)] = 0
    return np.asarray((values - first - np.cumsum(days) * DAY).round(6))
