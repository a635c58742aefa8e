"""Finding the record batches in an Arrow IPC stream, whatever lies between them.

Arrow's reader needs the schema, stops at the first damage, and allocates whatever a damaged length
asks for. So the few fields that are needed are read here, from its Message.fbs.
"""

import re
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

_MARKER = b"\xff\xff\xff\xff"
_START = re.compile(rb"\xff{4}(?=...[\0-\3].\0\0\0)", re.DOTALL)  # then a size and a small offset
_LONGEST_METADATA = 1 << 26
_SEARCH = 1 << 16  # bytes at a time
_I32, _U16, _I64 = (struct.Struct(code).unpack_from for code in ("<i", "<H", "<q"))


class Frame(NamedTuple):
    """Not yet checked against its checksum."""

    start: int  # in the file
    end: int
    metadata: dict[bytes, bytes]
    volts: memoryview
    decisions: memoryview


def starts(file: BinaryIO, place: int) -> Iterator[int]:
    """Every place from ``place`` on at which a frame may begin."""
    while True:
        file.seek(place)
        data = file.read(_SEARCH + 11)
        yield from (place + found.start() for found in _START.finditer(data))
        if len(data) <= _SEARCH:
            return
        place += _SEARCH


def frame_at(file: BinaryIO, start: int) -> Frame | None:
    file.seek(start)
    prefix = file.read(8)
    if len(prefix) < 8 or prefix[:4] != _MARKER:
        return None
    if not 0 < (size := _I32(prefix, 4)[0]) < _LONGEST_METADATA:
        return None
    data = file.read(size)
    try:
        message = _follow(data, 0)
        nodes = _follow(data, _field(data, _follow(data, _field(data, message, 2)), 1)) + 4
        volts, decisions = 4 * _I64(data, nodes + 16)[0], 2 * _I64(data, nodes + 48)[0]
        length = _I64(data, place)[0] if (place := _field(data, message, 3)) else 0
        if min(volts, decisions) < 0 or length != _padded(volts) + _padded(decisions):
            return None
        pairs, metadata = _follow(data, _field(data, message, 4)), {}
        for number in range(min(_I32(data, pairs)[0], 16)):
            pair = _follow(data, pairs + 4 + 4 * number)
            metadata[_text(data, pair, 0)] = _text(data, pair, 1)
    except (struct.error, OverflowError):
        return None
    body = memoryview(file.read(length))
    if len(body) < length:
        return None
    end = start + 8 + size + length
    return Frame(start, end, metadata, body[:volts], body[_padded(volts) :][:decisions])


def _padded(size: int) -> int:
    return -(-size // 8) * 8


def _follow(data: bytes, place: int) -> int:
    return int(place + _I32(data, place)[0])


def _field(data: bytes, table: int, number: int) -> int:
    """Where a table's field is; 0 if it has its default."""
    offset: int = _U16(data, table - _I32(data, table)[0] + 4 + 2 * number)[0]
    return offset and table + offset


def _text(data: bytes, table: int, number: int) -> bytes:
    place = _follow(data, _field(data, table, number))
    return data[place + 4 : place + 4 + _I32(data, place)[0]]
