"""``acvd plan``"""

from pathlib import Path
from typing import Annotated

import typer

from acvd.cli.command import App
from acvd.cli.experiment import options as shared
from acvd.cli.options import Json, RigFile

app = App()


@app.command()
def plan(
    file: Annotated[Path, typer.Argument(help="A plan file.")],
    out: shared.Out = None,
    highpass: shared.Highpass = None,
    lowpass: shared.Lowpass = None,
    fit: shared.Fit = False,
    rig: RigFile = None,
    speed: shared.Speed = None,
    trigger: shared.Trigger = False,
    arm: shared.Arm = False,
    accept_warnings: shared.AcceptWarnings = False,
    signal: shared.Signal = None,
    dry_run: shared.DryRun = False,
    export_drive: shared.ExportDrive = None,
    as_json: Json = False,
) -> None:
    """Play a plan's experiments in order, with rests between. A fault ends it."""
    from acvd.cli.experiment.execute import RunOptions, execute

    execute(
        {"kind": "plan", "file": str(file), "speed": shared.speed_of(speed)}
        | {"trigger": trigger or None}
        | {"highpass": highpass, "lowpass": lowpass, "fit": fit, "signal": signal},
        RunOptions(rig, out, arm, accept_warnings, dry_run, export_drive, as_json),
    )
