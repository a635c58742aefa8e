"""Headers of one key and its value to a line."""

import re
from collections.abc import Sequence

from daq.readers.model import Channel
from daq.readers.tables.preamble import NUMBER, to_float


def find(lines: Sequence[str], key: str, limit: int = 200) -> tuple[int, str] | None:
    """The index of the first line that begins with the pattern ``key``, and what follows it."""
    pattern = re.compile(rf"[\s\"]{{0,40}}{key}[\s=:,;\"]*", re.I)
    for index, line in enumerate(lines[:limit]):
        if match := pattern.match(line):
            return index, line[match.end() :].strip(' \t,;"')
    return None


def text_of(lines: Sequence[str], key: str) -> str:
    found = find(lines, key)
    return found[1] if found else ""


def number_of(lines: Sequence[str], key: str) -> float | None:
    """The size of the number after ``key``; None if it is absent or zero."""
    match = re.match(rf"[-+]?({NUMBER})", text_of(lines, key))
    return (to_float(match[1]) or None) if match else None


def peak_notes(stated: float | None, channel: Channel) -> tuple[str, ...]:
    """A note if the header's peak is not the data's, beyond the rounding of three decimals."""
    if stated is None or abs(channel.peak - stated) <= 0.02 * stated + 0.001:
        return ()
    return (f"the header's peak is {stated:g} {channel.unit} but the data's is {channel.peak:g}",)
