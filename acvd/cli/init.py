"""``acvd init``"""

from pathlib import Path
from typing import Annotated

import typer

from acvd.cli.options import command_app
from acvd.cli.output import say
from daq.errors import InputError

app = command_app()


@app.command()
def init(
    file: Annotated[Path, typer.Argument(help="The rig file to create.")],
    ni: Annotated[bool, typer.Option("--ni", help="For NI hardware, not simulation.")] = False,
) -> None:
    """Write a commented rig file."""
    from acvd.rig.template import RigTemplate, Terminals, render_rig

    text = render_rig(RigTemplate(terminals=Terminals() if ni else None))
    try:
        with file.open("x", encoding="utf-8") as stream:
            stream.write(text)
    except FileExistsError:
        raise InputError(f"{file} already exists; choose another name") from None
    say(f"Wrote {file}. Edit it, then run: acvd check --rig {file}")
