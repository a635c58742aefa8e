"""What the commands that read a run have in common."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from acvd.cli.output import say, warn
from daq.errors import InputError

if TYPE_CHECKING:
    from acvd.runs.run import Run

RunFolder = Annotated[Path, typer.Argument(help="A run's folder.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace a file that exists.")]
ModelRig = Annotated[
    Path | None,
    typer.Option("--rig", help="Rig file that describes the specimen.", show_default="the run's"),
]
TOLERANCE = "20%"
Tolerance = Annotated[
    str, typer.Option("--tolerance", help="Largest error of the fitted model: 0.2 or 20%.")
]


def open_with_warnings(folder: Path) -> "Run":
    from acvd.runs.run import open_run

    run = open_run(folder)
    if not any(len(batch.volts) for batch in run.batches()):
        raise InputError(f"{folder} holds no samples")
    return tell_about(run)


def tell_about(run: "Run") -> "Run":
    from acvd.runs.labels import caveats, origin

    for label in origin(run):
        say(label)
    for caveat in caveats(run):
        warn(caveat)
    return run
