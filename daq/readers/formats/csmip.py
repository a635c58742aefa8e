"""CSMIP Volume 2: for each channel a header, then acceleration, velocity and displacement."""

import re
from collections.abc import Sequence

from daq.errors import InputError
from daq.readers.formats.header import number_of, peak_notes, text_of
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
_RELATIVES = re.compile(r"corrected accelerogram|\(Format v\d|^response (and|spectr)", re.I)


def _prose(line: str) -> str:
    """A line of words without the separators that a spreadsheet put between them."""
    has_words = re.search("[A-Za-z]{3}", line)
    return re.sub(r"[;\t\"]|(?<!\d),|,(?!\d)", " ", line) if has_words else line


def _has_numeric_header(lines: Sequence[str]) -> bool:
    return any(re.fullmatch(r"(?=.{70})[ \d-]+", line) for line in lines[:60])


def read(lines: Sequence[str]) -> DataFile | None:
    if not any(_ACCELERATION.match(_prose(line)) for line in lines[:300]):
        # Their numeric headers and further blocks would pass for samples in plain text.
        if any(_RELATIVES.search(line) for line in lines[:2]) and _has_numeric_header(lines):
            raise InputError(
                "this is a CSMIP V1 or V3, COSMOS or GeoNet file, which acvd does not read: "
                "get the record as CSMIP V2, or save its samples as a column of text"
            )
        return None
    lines = [_prose(line) for line in lines]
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
            said = f"{match[3]} {text_of(header, 'Peak acceleration')}"
            units = [known_unit(word) for word in re.findall(r"[a-z]+/[\w/^]+", said.lower())]
            channel = Channel(name, values, to_float(match[2]) or None, next(iter(units), None))
            channels.append(
                channel.noting(
                    *count_notes(int(match[1]), len(values)),
                    *peak_notes(number_of(header, "Peak acceleration"), channel),
                )
            )
    return DataFile("CSMIP V2", tuple(channels))
