"""The USGS's SMC: 11 lines of text, 48 integers, 50 reals, comments, then the samples."""

import re
from collections.abc import Sequence

import numpy as np

from daq.errors import InputError
from daq.readers.formats.header import find
from daq.readers.model import Channel, DataFile
from daq.readers.tables.series import count_notes, read_series
from daq.readers.timing import timing_of

_KIND = r"(?=\d\W(?:UNKNOWN|(?:UN)?CORRECTED\WACCEL|VELOCITY|DISPLACEMENT|RESPONSE\WSPEC|FOURIER))"
_UNITS = {"0": None, "1": "cm/s^2", "2": "cm/s^2", "3": "cm/s", "4": "cm"}
_INTEGERS = re.compile(r"(?:[\s,;]+-?\d+){8}[\s,;]*")
# Places among the header's 98 numbers, and the least value that stands for "not given".
_COMMENTS, _COUNT, _RATE = 15, 16, 49
_NULL = 1e38


def read(lines: Sequence[str]) -> DataFile | None:
    title = find(lines, _KIND, limit=20)
    first = next((i for i, line in enumerate(lines[:60]) if _INTEGERS.fullmatch(" " + line)), None)
    if title is None or first is None:
        return None
    if title[1][0] not in _UNITS:
        raise InputError("this SMC file holds a spectrum, not a time history")
    filled = [i for i in range(first, min(len(lines), first + 5000)) if lines[i].strip()]
    header = read_series(lines, first, filled[15] + 1) if len(filled) > 16 else np.empty(0)
    if len(header) != 98 or not (abs(header[_COUNT]) < 1e12 and abs(header[_COMMENTS]) < 1e12):
        raise InputError("the SMC header is damaged: it should hold 48 integers and 50 reals")
    comments = [i for i in filled[16:] if lines[i].lstrip(' "').startswith("|")]
    values = read_series(lines, (comments or filled[15:16])[-1] + 1)

    component = re.search(r"component *=[ \t,;]*([^\s,;]+)", "\n".join(lines[:first]), re.I)
    name, unit = component[1] if component else "1", _UNITS[title[1][0]]
    count, rate = int(header[_COUNT]), float(header[_RATE])
    # With no rate, the samples are pairs of time and value, and the count is of both.
    each = 1 if 0 < rate < _NULL else 2
    notes = count_notes(count // each if count > 0 else None, len(values) // each)
    if 0 < count < len(values) <= count + 8:  # published files can end in a line of leftovers
        notes = (f"{len(values) - count} numbers after the header's count were left out",)
        values = values[:count]
    if each == 1:
        return DataFile("USGS SMC", (Channel(name, values, 1 / rate, unit),), notes=notes)
    samples = values[1::2]
    timing = timing_of(values[::2][: len(samples)])
    channel = timing.apply(Channel(name, samples, unit=unit))
    return DataFile("USGS SMC", (channel,), notes=(*notes, *timing.notes))
