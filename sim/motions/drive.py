"""Drive signals as files, for the table's own controller or for ``acvd run``."""

from pathlib import Path
from typing import Literal

import numpy as np

from daq.arrays import Floats
from daq.errors import InputError
from daq.integrate import integrate
from daq.output import check_output, write_new
from daq.public import public
from daq.readers.labels import ACCELERATION, option_unit, si_equivalent
from daq.units import GRAVITY
from sim.motions.motion import Motion

Signal = Literal["acceleration", "velocity", "displacement"]
_SI_UNITS = {"acceleration": ACCELERATION, "velocity": "m/s", "displacement": "m"}


@public
def write_drive(
    path: Path | str, motion: Motion, *, signal: Signal | None = None, unit: str | None = None
) -> None:
    """Write a motion as a new file.

    Args:
        path: The file. A .csv has time and all three signals, or only ``signal``; a .txt is one
            bare column; an .at2 is PEER's format, in g.
        motion: What to write.
        signal (default None): Only "acceleration", "velocity" or "displacement".
        unit (default None): Of that one signal, or what one number is worth, as in "25 mm" for 25
            mm a volt; None: SI.

    Raises:
        InputError: The file exists or cannot be written, or the unit does not suit the signal.
    """
    path = Path(path)
    check_drive_file(path, signal, unit)
    kind = path.suffix.lower()
    if kind == ".at2":
        text = _at2(motion)
    else:
        every = signal is None and unit is None and kind == ".csv"
        names = list(_SI_UNITS) if every else [signal or "acceleration"]
        series = dict(
            zip(_SI_UNITS, (motion.accel, *integrate(motion.accel, motion.dt)), strict=True)
        )
        columns = {}
        for name in names:
            size, label = _worth(name, unit)
            columns[f"{name} [{label}]"] = series[name] / size
        text = (
            _csv({"time [s]": motion.time, **columns})
            if kind == ".csv"
            else _rows(*columns.values())
        )
    write_new(path, text)


def check_drive_file(
    path: Path, signal: str | None = None, unit: str | None = None, key: str = "`unit`"
) -> None:
    """Refuse what ``write_drive`` would, before any long work. Errors call the unit ``key``."""
    if path.suffix.lower() not in (".csv", ".txt", ".at2"):
        raise InputError(f"{path}: a drive signal's name must end in .csv, .txt or .at2")
    if path.suffix.lower() == ".at2" and (
        signal not in (None, "acceleration") or unit not in (None, "g")
    ):
        raise InputError(f"{path}: an AT2 file holds acceleration in g; write .csv or .txt instead")
    if signal is not None and signal not in _SI_UNITS:
        raise InputError(f"`signal` must be one of {', '.join(_SI_UNITS)}, not '{signal}'")
    _worth(signal or "acceleration", unit, key)
    check_output(path)


def write_columns(path: Path, columns: dict[str, Floats]) -> None:
    """A new CSV file with one header row."""
    write_new(path, _csv(columns))


def _worth(signal: str, unit: str | None, key: str = "`unit`") -> tuple[float, str]:
    if unit is None:
        return 1.0, _SI_UNITS[signal]
    size, name = option_unit(unit, key)
    found = si_equivalent(name)
    if found is None or found[1] != _SI_UNITS[signal]:
        raise InputError(f"{key}: '{unit}' is not a unit of {signal}; see `signal`")
    return size * found[0], name if size == 1 else f"{size:g} {name}"


def _csv(columns: dict[str, Floats]) -> str:
    return ",".join(columns) + "\n" + _rows(*columns.values())


def _rows(*columns: Floats) -> str:
    form = ",".join(["%.12g"] * len(columns)) + "\n"
    return "".join(form % tuple(row) for row in (np.column_stack(columns) + 0.0).tolist())


def _at2(motion: Motion) -> str:
    cells = [f"{value:16.8E}" for value in motion.accel / GRAVITY]
    lines = [
        "DRIVE SIGNAL WRITTEN BY ACVD",
        "".join(c for c in motion.name if c.isascii() and c.isprintable() and c not in "=()[]"),
        "ACCELERATION TIME SERIES IN UNITS OF G",
        f"NPTS= {len(cells)}, DT= {motion.dt:.12g} SEC",
        *("".join(cells[at : at + 5]) for at in range(0, len(cells), 5)),
    ]
    return "\n".join(lines) + "\n"
