"""NIED's K-NET and KiK-net ASCII: counts with a scale factor and an offset."""

import re
from collections.abc import Sequence

import numpy as np

from daq.errors import InputError
from daq.readers.formats.header import find, number_of, peak_notes, text_of
from daq.readers.labels import spelt
from daq.readers.model import Channel, DataFile
from daq.readers.tables.preamble import NUMBER, to_float
from daq.readers.tables.series import count_notes, read_series

# KiK-net numbers its directions: three down the borehole, then three at the surface.
_KIK_NET = {"1": "NS1", "2": "EW1", "3": "UD1", "4": "NS2", "5": "EW2", "6": "UD2"}
_GAP = r"[\s,;]"


def read(lines: Sequence[str]) -> DataFile | None:
    scale = find(lines, f"Scale{_GAP}Factor")
    if not find(lines, f"Origin{_GAP}Time") or not (scale or find(lines, r"Memo\.")):
        return None
    match = re.fullmatch(rf"({NUMBER}) ?\((.{{1,12}})\) ?/ ?({NUMBER})", scale[1] if scale else "")
    if not scale or not match or not to_float(match[1]) or not to_float(match[3]):
        raise InputError("the header's Scale Factor is missing or damaged")
    last = find(lines, r"Memo\.?") or scale
    counts = read_series(lines, last[0] + 1)
    finite = counts[np.isfinite(counts)]
    values = (counts - finite.sum() / len(finite)) * to_float(match[1]) / to_float(match[3])

    rate = number_of(lines, rf"Sampling{_GAP}Freq\(Hz\)")
    duration = number_of(lines, rf"Duration{_GAP}Time\(s\)")
    direction = text_of(lines, r"Dir\.")
    name = _KIK_NET.get(direction) or direction.replace("-", "") or "1"
    channel = Channel(name, values, 1 / rate if rate else None, spelt(match[2]))
    notes = count_notes(round(rate * duration) if rate and duration else None, len(values))
    notes += peak_notes(number_of(lines, rf"Max\.{_GAP}Acc\.{_GAP}\(gal\)"), channel)
    return DataFile("KiK-net" if direction in _KIK_NET else "K-NET", (channel,), notes=notes)
