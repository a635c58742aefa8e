"""Options that the ``acvd motion`` commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from acvd.cli.options import quantity
from daq.errors import InputError
from daq.output import check_plot

MotionFile = Annotated[Path, typer.Argument(help="A motion file, in any format that `info` reads.")]
Out = Annotated[
    Path | None, typer.Option("--out", help="New file for the signal: .csv, .txt or .at2.")
]
OutDt = Annotated[str | None, typer.Option("--out-dt", help="Time step of the result: 0.001, 1ms.")]
OutSignal = Annotated[
    Literal["acceleration", "velocity", "displacement"] | None,
    typer.Option("--signal", help="Write only this signal."),
]
OutUnit = Annotated[
    str | None, typer.Option("--out-unit", help='Unit written: mm, g, or "25 mm" for 25 mm a volt.')
]
Damping = Annotated[float, typer.Option("--damping-ratio", help="0.05 is 5% of critical.")]
Seed = Annotated[int, typer.Option("--seed", help="The same seed gives the same wave.")]


def positive(option: str, text: str | None, si_unit: str) -> float | None:
    """An option's value in SI units, if it was given."""
    if text is None:
        return None
    if (value := quantity(option, text, si_unit)) <= 0:
        raise InputError(f"{option} must be above zero, not {text}")
    return value


def check_outputs(
    out: Path | None, signal: str | None, unit: str | None, plot: Path | None
) -> None:
    """Refuse bad names before any work, so that a command writes all its files or none."""
    from sim.motions.drive import check_drive_file

    if out:
        check_drive_file(out, signal, unit, "--out-unit")
    elif signal or unit:
        raise InputError("--signal and --out-unit describe the file of --out, which is missing")
    check_plot(plot)
