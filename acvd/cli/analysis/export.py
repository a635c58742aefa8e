"""``acvd export``"""

from pathlib import Path
from typing import Annotated

import typer

from acvd.cli.analysis.options import Overwrite, RunFolder, open_with_warnings
from acvd.cli.command import App
from acvd.cli.options import Json
from acvd.cli.output import print_json, say

app = App()


@app.command()
def export(
    run: RunFolder,
    file: Annotated[Path, typer.Argument(help="The new file: .csv, .parquet, .tdms or .mat.")],
    signals: Annotated[
        str | None, typer.Option("--signals", help="Only these, with commas between.")
    ] = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Write a run as a file for another program, in SI units."""
    from acvd.runs.export.export import export_run

    names = None if signals is None else [name.strip() for name in signals.split(",")]
    export_run(open_with_warnings(run), file, signals=names, overwrite=overwrite)
    say(f"Wrote {file}")
    if as_json:
        print_json({"out": str(file)})
