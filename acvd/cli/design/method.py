"""A method's ``acvd design`` subcommand, with an option for each input."""

import inspect
from pathlib import Path
from typing import Annotated, Any

import typer

from acvd.cli.command import App
from acvd.cli.options import Json, Plot
from acvd.cli.output import out, print_json, print_table, say, warn, with_flags
from acvd.design.catalogue import Method
from acvd.design.forms.inputs import Field
from acvd.design.forms.tables import document, tables
from daq.errors import InputError
from daq.output import check_output, check_plot, write_new

_CURVES = Annotated[bool, typer.Option("--curves", help="With --json: the plotted curves too.")]
_FILES = {
    "rig": {
        "write_rig": Annotated[
            Path | None, typer.Option(help="Write a new rig file for acvd run.", metavar="FILE")
        ],
        "ni": Annotated[bool, typer.Option("--ni", help="Make that rig file one for NI hardware.")],
    },
    "damper": {
        "write_damper": Annotated[
            Path | None,
            typer.Option(help="Write a new damper file for acvd simulate.", metavar="FILE"),
        ]
    },
}


def _parameter(name: str, annotation: Any, default: Any) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, annotation=annotation, default=default)


def _option(field: Field) -> inspect.Parameter:
    about, flag = field.about, field.kind is bool
    option = typer.Option(
        field.option,
        help=f"{about.label}: {about.help[0].lower()}{about.help[1:]}",
        metavar=None if flag else "|".join(field.choices) or about.unit or "NUMBER",
        show_default=field.default_text or False,
        rich_help_panel=about.group or "Inputs",
    )
    default = inspect.Parameter.empty if field.required else False if flag else None
    return _parameter(field.name, Annotated[bool if flag else str, option], default)


def _save(result: Any, options: dict[str, Any]) -> None:
    """Every file is checked before any is written."""
    texts: dict[Path, str] = {}
    rig, damper, plot = (options.get(name) for name in ("write_rig", "write_damper", "plot"))
    paths = [path for path in (rig, damper, plot) if path]
    if options.get("ni") and not rig:
        raise InputError("--ni goes with --write-rig")
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("give each file its own name")
    check_plot(plot)
    for path in paths:
        check_output(path)
    if rig or damper:
        from acvd.design.files import design_damper_text, design_rig_text

        texts |= {rig: design_rig_text(result, ni=options["ni"])} if rig else {}
        texts |= {damper: design_damper_text(result)} if damper else {}
    if plot:
        from acvd.design.plots.figure import plot_design
        from acvd.plotting import save_figure

        save_figure(plot_design(result), plot)
    for path, text in texts.items():
        write_new(path, text)
    for path in paths:
        say(f"Wrote {path}.")
    if rig:
        say(f"Before a real test, give {rig} your own sensors' ranges and hardware's limits.")


def build_command(method: Method) -> Any:
    def run(**options: Any) -> None:
        if options["curves"] and not options["as_json"]:
            raise InputError("--curves goes with --json")
        result = method.compute(options)
        _save(result, options)
        warnings = [with_flags(message) for message in result.warnings]
        if options["as_json"]:
            print_json(document(result, options["curves"]) | {"warnings": warnings})
        else:
            for table in tables(result, method.title):
                print_table(table)
                out.print()
        for message in warnings:
            warn(message)

    outputs: dict[str, Any] = {"as_json": Json, "curves": _CURVES, "plot": Plot}
    for kind in method.files:
        outputs |= _FILES[kind]
    parameters = [_option(field) for field in method.fields] + [
        _parameter(name, hint, False if hint.__origin__ is bool else None)
        for name, hint in outputs.items()
    ]
    # Typer reads a command's options from its function's signature.
    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app = App()
    example = f"After {method.source}. Example: {method.command_line(method.example)}"
    app.command(method.name, help=method.summary, epilog=example)(run)
    return typer.main.get_command(app)
