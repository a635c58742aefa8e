"""The ``acvd`` command: finds a subcommand, runs it, and turns errors into exit statuses."""

import importlib
import io
import os
import sys
import warnings
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import acvd
from acvd.cli.output import complain, warn
from daq.errors import DeviceError, InputError, InputWarning

# Each is the module acvd.cli.<name>, which holds a Typer called `app`.
COMMANDS = (
    "demo", "init", "check", "run", "resonance", "switching", "plan",
    "serve", "dashboard", "send", "emulate",
    "info", "motion", "import", "replay", "whatif", "fit", "report", "export",
    "simulate", "design",
)  # fmt: skip


class _LazyGroup(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in COMMANDS:
            return None
        module = "import_log" if cmd_name == "import" else cmd_name
        command = typer.main.get_command(importlib.import_module(f"acvd.cli.{module}").app)
        command.name = cmd_name
        return command


app = typer.Typer(
    cls=_LazyGroup, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(acvd.__version__)
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Run, record and validate shake-table tests of a semi-active tuned mass damper."""


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin beside control
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a redirected Windows console is not UTF-8
    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = lambda message, *_, **__: warn(str(message))
    try:
        app(prog_name="acvd")
    except InputError as error:
        complain(str(error))
        sys.exit(2)
    except DeviceError as error:
        complain(str(error))
        sys.exit(1)
    except OSError as error:
        complain(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        sys.exit(2)
