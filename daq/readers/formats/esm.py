"""The Engineering Strong Motion database's ASCII (DYNA 1.2): ``KEY: value``, then a column."""

import re
from collections.abc import Sequence

from daq.errors import InputError
from daq.readers.formats.header import find, number_of, peak_notes, text_of
from daq.readers.labels import spelt
from daq.readers.model import Channel, DataFile
from daq.readers.tables.series import count_notes, read_series


def read(lines: Sequence[str]) -> DataFile | None:
    if not find(lines, "SAMPLING_INTERVAL_S:") or not find(lines, "(NDATA|EVENT_NAME):"):
        return None
    if "SPECTRUM" in text_of(lines, "DATA_TYPE:").upper():
        raise InputError("this ESM file holds a response spectrum, not a time history")
    last = max(
        i for i, line in enumerate(lines[:200]) if re.match(r"\W{0,9}[A-Za-z][\w/^]*:", line)
    )
    values = read_series(lines, last + 1)
    dt = number_of(lines, "SAMPLING_INTERVAL_S:")
    channel = Channel(text_of(lines, "STREAM:") or "1", values, dt, spelt(text_of(lines, "UNITS:")))
    count = number_of(lines, "NDATA:")
    notes = count_notes(round(count) if count else None, len(values))
    if channel.unit == "cm/s^2":
        notes += peak_notes(number_of(lines, r"PGA_CM/S\^2:"), channel)
    return DataFile("ESM ASCII", (channel,), notes=notes)
