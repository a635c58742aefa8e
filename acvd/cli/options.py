"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from daq.errors import InputError
from daq.units import to_si

Json = Annotated[bool, typer.Option("--json", help="Print one JSON document, in SI units.")]
RigFile = Annotated[
    Path | None, typer.Option("--rig", help="Rig file.", show_default="the simulated specimen")
]
Plot = Annotated[Path | None, typer.Option("--plot", help="Save a plot: .png, .svg or .pdf.")]
Unit = Annotated[
    str | None, typer.Option("--unit", help="Unit of the file's values: g, gal, m/s^2...")
]
Dt = Annotated[str | None, typer.Option("--dt", help="Time step of the file: 0.01, 10ms...")]
Channel = Annotated[
    str | None, typer.Option("--channel", help="Channel of the file: its name, or number from 1.")
]
Scale = Annotated[float, typer.Option("--scale", help="Multiplies the amplitude.")]
TimeScale = Annotated[float, typer.Option("--time-scale", help="Multiplies time.")]


def quantity(option: str, text: str, si_unit: str) -> float:
    """An option's value in SI units; errors name the option."""
    try:
        return to_si(text, si_unit)
    except InputError as error:
        raise InputError(f"{option}: {error}") from error


def time_step(text: str | None) -> float | None:
    """The value of --dt in seconds."""
    return None if text is None else quantity("--dt", text, "s")
