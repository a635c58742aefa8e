"""Picks a reader by a file's content, and adds what the user supplies."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from daq.errors import InputError
from daq.public import public
from daq.readers.checks import broken_end, checked
from daq.readers.decoding import decode, read_bytes
from daq.readers.formats import at2, csmip, esm, jma, knet, lvm, smc, tdms, text, xlsx
from daq.readers.labels import option_unit, si_equivalent
from daq.readers.model import Channel, DataFile
from daq.readers.resaved import restored
from daq.readers.tables.dialect import MAX_LINE

_TEXT_READERS = (lvm.read, knet.read, jma.read, esm.read, smc.read, csmip.read, at2.read)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@public
def read_file(path: Path | str, *, unit: str | None = None, dt: float | None = None) -> DataFile:
    """Read a motion or log file, in any format that acvd knows.

    Args:
        path: The file.
        unit (default None): The values' unit, if the file states none: "g", "gal", or "0.5 g" for
            what one volt or count is worth.
        dt (s, default None): The time step, if the file states none.

    Returns:
        Its ``format``, ``channels``, ``texts`` and ``notes``, which hold any doubts. A channel has
        a ``name``, ``dt`` in s, and ``values`` in its ``unit``; ``in_si()`` converts it.

    Raises:
        InputError: The file cannot be used. The message says why.
    """
    given = None if unit is None else option_unit(unit)
    if dt is not None and not (math.isfinite(dt) and dt > 0):
        raise InputError(f"`dt` must be above zero, not {dt:g}")
    try:
        # A damaged file can hold 1e308, on which sums overflow; the result is checked instead.
        with np.errstate(all="ignore"):
            file = _read(Path(path), dt)
            channels = [checked(_with_dt(_with_unit(c, given), dt)) for c in file.channels]
        if not any(len(channel.values) for channel in channels):
            raise InputError("the file holds no samples")
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except MemoryError as error:
        raise InputError(f"{path}: too large for this computer's memory: split it") from error
    return replace(file, channels=tuple(channels))


def _read(path: Path, dt: float | None) -> DataFile:
    head = read_bytes(path, 8192)
    if not head:
        raise InputError("the file is empty")
    if head.startswith((b"TDSm", b"TDSh")):
        return tdms.read(path, dt)
    if head.startswith(b"PK\x03\x04"):
        return xlsx.read(path, lambda lines: _read_lines(lines, dt))
    if head.startswith(_OLD_EXCEL):
        raise InputError("this is an old or encrypted Office file: save it as .xlsx or .csv")
    decode(head)  # refuses a large binary file without reading it all
    _check_memory(path.stat().st_size)
    lines = decode(read_bytes(path)).split("\n")
    if (end := broken_end(lines)) is None:
        return _read_lines(lines, dt)
    lines[-1] = lines[-1][:end]
    file = _read_lines(lines, dt)
    return replace(file, notes=(*file.notes, "the last number is cut short, and was left out"))


def _check_memory(size: int) -> None:
    """Text takes about four times its size, and swapping could stall a rig on this computer."""
    if size > 50_000_000:
        import psutil

        if 4 * size > psutil.virtual_memory().available:
            raise MemoryError


def _read_lines(lines: list[str], dt: float | None) -> DataFile:
    if max(map(len, lines), default=0) > MAX_LINE:
        raise InputError(f"a line has over {MAX_LINE:,} characters: put each sample on its own row")
    lines = restored(lines)
    for read in _TEXT_READERS:
        if file := read(lines):
            return file
    return text.read(lines, dt)


def _with_unit(channel: Channel, given: tuple[float, str] | None) -> Channel:
    if given is None:
        return channel
    size, unit = given
    if channel.unit is None:
        return replace(channel, values=channel.values * size, unit=unit)
    stated, wanted = si_equivalent(channel.unit), si_equivalent(unit)
    alike = stated and wanted and stated[1] == wanted[1]
    if stated and wanted and alike and not math.isclose(stated[0], size * wanted[0]):
        return channel.noting(f"`unit` is ignored, because the file says {channel.unit}")
    return channel


def _with_dt(channel: Channel, dt: float | None) -> Channel:
    if channel.dt is not None and not 1e-12 < channel.dt < 1e9:
        channel = replace(channel, dt=None, times=None).noting("the file's time step is impossible")
    if dt is None:
        if channel.dt == 1 and channel.times is None:
            return channel.noting("a step of 1 s often stands for no timing: `dt` replaces it")
        return channel
    # LabVIEW writes a step of 1 for data without timing, and rounds others to six decimals.
    if channel.dt is None or (
        channel.times is None and (channel.dt == 1 or math.isclose(channel.dt, dt, abs_tol=5e-7))
    ):
        return replace(channel, dt=dt)
    if math.isclose(channel.dt, dt, rel_tol=1e-3):
        return channel
    return channel.noting(
        f"`dt` is ignored, because the file says {channel.dt:g} s; `time_scale` stretches time"
    )
