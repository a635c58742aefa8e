"""PEER's AT2, with the old header (``4096 0.01 NPTS, DT``) or the new (``NPTS=, DT=``)."""

import re
from collections.abc import Sequence

import numpy as np

from daq.errors import InputError
from daq.readers.model import Channel, DataFile
from daq.readers.tables.preamble import NUMBER, facts_in, to_float
from daq.readers.tables.series import count_notes, read_series

_GAP = r"[\s,;\"]{0,80}"
_NEW = re.compile(
    rf"NPTS{_GAP}={_GAP}(\d{{1,12}}){_GAP}DT{_GAP}={_GAP}({NUMBER})( *ms)?",
    re.I,
)
_OLD = re.compile(rf"^{_GAP}(\d{{1,12}})[\s,;]{{1,80}}({NUMBER}){_GAP}NPTS{_GAP}DT", re.I)
_HEADER_LINES = 5000


def read(lines: Sequence[str]) -> DataFile | None:
    for index, line in enumerate(lines[:_HEADER_LINES]):
        if "npts" in line.lower() and (match := _NEW.search(line) or _OLD.search(line)):
            size = 1e-3 if match.lastindex == 3 else 1.0
            return _read(lines, index, int(match[1]), to_float(match[2]) * size)
    return None


def _read(lines: Sequence[str], index: int, count: int, dt: float) -> DataFile | None:
    rows = [line for line in lines[index + 1 :] if re.match(r"[\s\"]*[-+−]?[.,]?\d", line)]
    if len(rows) > 0.75 * count and len(re.findall(r"[^\s,;]+", rows[0] if rows else "")) > 1:
        return None  # a row a sample: a table that kept the header of the file it came from
    if not 0 < dt < 1:
        raise InputError(f"line {index + 1}: a time step of {dt:g} s cannot be right")
    if any(_NEW.search(line) or _OLD.search(line) for line in lines[index + 1 :] if "T" in line):
        raise InputError("the file has more than one NPTS line: save each record on its own")
    values = read_series(lines, index + 1)
    if len(values) > 8 and np.allclose(np.diff(values[::2]), dt, rtol=0.01, atol=0):
        return None  # the same, cut short
    header = lines[: index + 1]
    is_peer = re.search(r"PEER|PACIFIC ENG|TIME (SERIES|HISTORY)", " ".join(header), re.I)
    channel = Channel("1", values, dt, facts_in(header).unit)
    format = "PEER AT2" if is_peer else "fixed-width text"
    return DataFile(format, (channel,), notes=count_notes(count, len(values)))
