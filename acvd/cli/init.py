"""``acvd init``"""

from pathlib import Path
from typing import Annotated, Literal

import typer

from acvd.cli.command import App
from acvd.cli.options import Json
from acvd.cli.output import print_json, say
from daq.output import write_new

app = App()


@app.command()
def init(
    file: Annotated[Path, typer.Argument(help="The rig file to create.")],
    ni: Annotated[bool, typer.Option("--ni", help="For NI hardware, not simulation.")] = False,
    profile: Annotated[
        Literal["x-series", "cdaq", "no-watchdog"] | None,
        typer.Option(help="The kind of NI hardware; implies --ni.", show_default="x-series"),
    ] = None,
    as_json: Json = False,
) -> None:
    """Write a commented rig file."""
    from acvd.rig.template import TERMINALS, RigTemplate, render_rig

    terminals = TERMINALS[profile or "x-series"] if ni or profile else None
    write_new(file, render_rig(RigTemplate(terminals=terminals)))
    say(f"Wrote {file}. Edit it, then run: acvd check --rig {file}")
    if terminals:
        say(f"To rehearse with no hardware, first start: acvd emulate --rig {file}")
    if as_json:
        print_json({"out": str(file)})
