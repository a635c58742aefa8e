"""National Instruments' TDMS, through npTDMS."""

import logging
import warnings
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from daq.errors import InputError
from daq.readers.labels import spelt, split_heading
from daq.readers.model import Channel, DataFile
from daq.readers.tables.column import Column
from daq.readers.tables.time_column import is_time, read_time
from daq.readers.timing import Timing


@dataclass(frozen=True)
class _Stored:
    group: str
    name: str
    data: Any
    properties: dict[str, Any]


def read(path: Path, dt: float | None) -> DataFile:
    stored, complete = _load(path)
    uses = Counter(item.name for item in stored)
    channels: list[Channel] = []
    texts = {}
    notes = [] if complete else ["the file ends part-way through a write: it was cut short"]
    for group in dict.fromkeys(item.group for item in stored):
        timing, rows, signals = None, 0, []
        for item in (item for item in stored if item.group == group):
            name = item.name if uses[item.name] == 1 else f"{group}/{item.name}"
            if item.data.dtype.kind not in "biufM":
                texts[name] = tuple(map(str, item.data))
                continue
            channel, column = _channel(name, item), _column(item)
            if timing is None and is_time(column, item.name or "?", channel.unit, first=False):
                timing = read_time(column, item.name, channel.unit, channel.dt or dt)
                rows = len(column.values)
                notes += timing.notes
            else:
                signals.append(replace(channel, values=column.values))
        for signal in signals:
            timed = timing and timing.dt and len(signal.values) == rows
            channels.append(timing.apply(signal) if timing and timed else signal)
    return DataFile("NI TDMS", tuple(channels), texts, tuple(dict.fromkeys(notes)))


def _load(path: Path) -> tuple[list[_Stored], bool]:
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    log_manager.set_level(logging.CRITICAL)  # what it would print is reported in our own words
    size = path.stat().st_size
    try:
        # Given an open file, npTDMS does not trust a .tdms_index, which may be stale.
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            if file.read(4) == b"TDSh":
                raise InputError("this is a TDMS index: give the .tdms file beside it")
            file.seek(0)
            outline = TdmsFile.read_metadata(file)
            if sum(len(c) for group in outline.groups() for c in group.channels()) > 8 * size:
                raise InputError("the TDMS file is damaged: it lists more samples than it holds")
            file.seek(0)
            tdms = TdmsFile.read(file)
            stored = [
                _Stored(group.name, c.name, np.asarray(c[:]), {**group.properties, **c.properties})
                for group in tdms.groups()
                for c in group.channels()
            ]
            return stored, not tdms.file_status.incomplete_final_segment
    except InputError:
        raise
    except Exception as error:  # npTDMS raises whatever the damage leads it into
        raise InputError(f"the TDMS file is damaged ({str(error)[:120]})") from error


def _column(item: _Stored) -> Column:
    if item.data.dtype.kind == "M":
        seconds = (item.data - item.data[:1]) / np.timedelta64(1, "s")
        return Column(0, seconds, len(seconds), is_clock=True)
    return Column(0, item.data.astype(np.float64, copy=False), len(item.data))


def _channel(name: str, item: _Stored) -> Channel:
    """Everything but the values."""
    properties = item.properties
    keys = ("unit_string", "NI_UnitDescription", "unit", "Unit", "units")
    unit = next((spelt(str(properties[k])) for k in keys if properties.get(k)), None)
    channel = Channel(name, np.empty(0), unit=unit or split_heading(item.name)[1])
    step, start = properties.get("wf_increment"), properties.get("wf_start_offset")
    if not isinstance(step, int | float) or not step > 0:
        return channel
    if (axis := spelt(str(properties.get("wf_xunit_string", "")))) not in (None, "s", "ms"):
        return channel.noting(f"is a function of {axis}, not of time")
    size = 1e-3 if axis == "ms" else 1.0
    first = start * size if isinstance(start, float) and np.isfinite(start) else 0.0
    return Timing(float(f"{step * size:.15g}"), first).apply(channel)
