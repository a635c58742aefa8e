"""The options of every command that plays an experiment."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

from daq.errors import InputError

Out = Annotated[
    Path | None,
    typer.Option("--out", help="New folder to record in.", show_default="one in the data folder"),
]
Speed = Annotated[
    str | None,
    typer.Option(
        "--speed", metavar="N|max", help="Times real time, on a simulated rig.", show_default="1"
    ),
]
Trigger = Annotated[
    bool, typer.Option("--trigger", help="Wait for the table's own controller to play the signal.")
]
Arm = Annotated[bool, typer.Option("--arm", help="Move real hardware without asking.")]
AcceptWarnings = Annotated[
    bool, typer.Option("--accept-warnings", help="Let --arm go ahead despite any warnings.")
]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Only predict the peaks: nothing moves.")]
ExportDrive = Annotated[
    Path | None,
    typer.Option("--export-drive", help="Only write the drive signal: .csv, .txt or .at2."),
]
Highpass = Annotated[
    str | None, typer.Option("--highpass", help="Cure a record's drift: a corner in Hz, like 0.1.")
]
Lowpass = Annotated[
    str | None, typer.Option("--lowpass", help="Filter out what is faster: a corner in Hz.")
]
Fit = Annotated[bool, typer.Option("--fit", help="Scale a record down to the table's limits.")]
Signal = Annotated[
    str | None,
    typer.Option("--signal", metavar="HASH", help="Play only the signal that --dry-run showed."),
]
Modes = Annotated[str | None, typer.Option("--modes", help="Such as A,D.", show_default="all")]
Axes = Annotated[str | None, typer.Option("--axes", help="Such as x.", show_default="all")]


def listed(text: str | None) -> list[str] | None:
    return None if text is None else [part.strip() for part in text.split(",")]


def speed_of(text: str | None) -> Any:
    from acvd.experiments.requests import SLOWEST

    if text is None or text == "max":
        return text
    try:
        speed = float(text)
    except ValueError:
        speed = math.nan
    if not SLOWEST <= speed <= 1e9:
        raise InputError(f"--speed must be a number from {SLOWEST} up, or max, not {text!r}")
    return speed
