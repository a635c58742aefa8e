"""``acvd switching``"""

from typing import Annotated

import typer

from acvd.cli.command import App
from acvd.cli.experiment import options as shared
from acvd.cli.options import Json, Plot, RigFile

app = App()


@app.command()
def switching(
    out: shared.Out = None,
    modes: shared.Modes = None,
    axes: shared.Axes = None,
    stroke: Annotated[
        str | None,
        typer.Option(help="To either side: 0.04, 40mm...", show_default="from the rig's limits"),
    ] = None,
    period: Annotated[
        str | None, typer.Option(help="Of the stroke: 2.5s", show_default="twice the building's")
    ] = None,
    cycles: Annotated[int, typer.Option(help="Cycles between switches.")] = 2,
    rig: RigFile = None,
    speed: shared.Speed = None,
    trigger: shared.Trigger = False,
    arm: shared.Arm = False,
    accept_warnings: shared.AcceptWarnings = False,
    signal: shared.Signal = None,
    dry_run: shared.DryRun = False,
    export_drive: shared.ExportDrive = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Measure each mode's coefficient and the switching time, under an imposed stroke."""
    from acvd.cli.experiment.execute import RunOptions, execute

    execute(
        {"kind": "switching", "modes": shared.listed(modes), "axes": shared.listed(axes)}
        | {"stroke": stroke, "period": period, "cycles": cycles}
        | {"speed": shared.speed_of(speed), "trigger": trigger, "signal": signal},
        RunOptions(rig, out, arm, accept_warnings, dry_run, export_drive, as_json, plot),
    )
