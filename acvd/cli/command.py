"""What every command shares: its options' look in --help, and their names in messages."""

from collections.abc import Callable
from typing import Any, TypeVar

import typer
from typer.core import TyperCommand, TyperGroup

from acvd.cli import output
from daq.errors import InputError

_F = TypeVar("_F", bound=Callable[..., Any])
_PLACEHOLDERS = {"<str>": "TEXT", "<path>": "PATH", "<float>": "NUMBER", "<int>": "N"}


def _plainly(parameters: list[Any], ctx: Any) -> list[Any]:
    """Typer shows Python's types, so that a flag looks as if it took a ``<bool>``."""
    for option in parameters:
        if option.param_type_name == "option" and option.metavar is None:
            shown = option.display_type(ctx).replace(" range", "").replace("list[str]", "str")
            option.metavar = "" if option.is_flag else _PLACEHOLDERS.get(shown, shown.strip("<>"))
    return parameters


class Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _plainly(super().get_params(ctx), ctx)


class Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _plainly(super().get_params(ctx), ctx)

    def invoke(self, ctx: Any) -> Any:
        options = (option for option in self.params if option.param_type_name == "option")
        output.FLAGS.clear()
        output.FLAGS.update({str(option.name): option.opts[0] for option in options})
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise InputError(output.with_flags(str(error))) from error


class App(typer.Typer):
    """The ``app`` of a command's module."""

    def __init__(self, cls: type[Group] = Group, **options: Any) -> None:
        super().__init__(cls=cls, add_completion=False, **options)

    def command(self, *arguments: Any, **options: Any) -> Callable[[_F], _F]:
        return super().command(*arguments, cls=Command, **options)
