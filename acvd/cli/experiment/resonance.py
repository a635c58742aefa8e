"""``acvd resonance``"""

from typing import Annotated

import typer

from acvd.cli.command import App
from acvd.cli.experiment import options as shared
from acvd.cli.options import Json, Plot, RigFile

app = App()


@app.command()
def resonance(
    out: shared.Out = None,
    modes: shared.Modes = None,
    axes: shared.Axes = None,
    amplitude: Annotated[
        str | None,
        typer.Option(help="Of the table: 0.2, 20gal...", show_default="0.27, or what limits allow"),
    ] = None,
    frequencies: Annotated[
        str | None,
        typer.Option(help="In Hz: 0.4,0.5,0.6", show_default="nine around each mode's peak"),
    ] = None,
    settle: Annotated[
        str | None,
        typer.Option(help="Wait at each frequency: 8s", show_default="three decay times"),
    ] = None,
    cycles: Annotated[int, typer.Option(help="Cycles measured at each frequency.")] = 3,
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
    """Measure each mode's resonance with a stepped sine, and fit its damping."""
    from acvd.cli.experiment.execute import RunOptions, execute

    execute(
        {"kind": "resonance", "modes": shared.listed(modes), "axes": shared.listed(axes)}
        | {"amplitude": amplitude, "frequencies": shared.listed(frequencies)}
        | {"settle": settle, "cycles": cycles}
        | {"speed": shared.speed_of(speed), "trigger": trigger, "signal": signal},
        RunOptions(rig, out, arm, accept_warnings, dry_run, export_drive, as_json, plot),
    )
