"""CSMIP Volume 2: for each channel a header, then acceleration, velocity and displacement."""

import re
from collections.abc import Sequence

from daq.errors import InputError
from daq.readers.formats.header import number_of, peak_notes
from daq.readers.labels import known_unit
from daq.readers.model import Channel, DataFile
from daq.readers.tables.preamble import NUMBER, to_float
from daq.readers.tables.series import count_notes, read_series

_ACCELERATION = re.compile(
    rf"\W{{0,20}}(\d{{1,12}}) +points of accel data equally spaced at +({NUMBER}) *sec(.*)", re.I
)
_END = re.compile(r"points of \w+ data|^\W{0,9}/&|corrected accelerogram", re.I)
_CHANNEL = re.compile(r"chan +(\d{1,4}) *: *(\S+(?: deg)?)", re.I)
_TITLE = re.compile(r"\W{0,9}corrected accelerogram", re.I)


def read(lines: Sequence[str]) -> DataFile | None:
    if not any(_ACCELERATION.match(line) for line in lines[:300]):
        if any(re.match(r"\s*uncorrected accelerogram data", line, re.I) for line in lines[:2]):
            raise InputError("no block of corrected acceleration: CSMIP files are read as V2 only")
        return None
    channels: list[Channel] = []
    top = 0
    for index, line in enumerate(lines):
        if _TITLE.match(line):
            top = index
        elif match := _ACCELERATION.match(line):
            header = lines[top:index]
            rest = range(index + 1, len(lines))
            top = next((i for i in rest if _END.search(lines[i])), len(lines))
            values = read_series(lines, index + 1, top)
            named = _CHANNEL.search("\n".join(header))
            name = f"Chan {named[1]}: {named[2]}" if named else f"Chan {len(channels) + 1}"
            units = [known_unit(word) for word in re.findall(r"[a-z]+/[\w/^]+", match[3].lower())]
            channel = Channel(name, values, to_float(match[2]) or None, next(iter(units), None))
            channels.append(
                channel.noting(
                    *count_notes(int(match[1]), len(values)),
                    *peak_notes(number_of(header, "Peak acceleration"), channel),
                )
            )
    return DataFile("CSMIP V2", tuple(channels))
