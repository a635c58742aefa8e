"""Every command, argument and option. An argument is known by its position, not its name."""

import enum
from typing import Literal, get_args, get_origin

import typer

from acvd.cli.main import app
from tests.project.promises.readers.signatures import is_plain, spelt


def commands(command=None, name="acvd"):
    command = command or typer.main.get_command(app)
    yield name, command
    for word in command.list_commands(None) if hasattr(command, "list_commands") else ():
        yield from commands(command.get_command(None, word), f"{name} {word}")


def promises():
    for name, command in commands():
        yield f"{name}: command"
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        for p in command.params:
            labels = p.opts + p.secondary_opts
            for label in [f"argument {arguments.index(p) + 1}"] if p in arguments else labels:
                yield from (f"{name}: {label} {fact}" for fact in _facts(p))


def _facts(parameter):
    flag = getattr(parameter, "is_flag", False)
    yield "is a flag" if flag else "takes a value"
    yield "required" if parameter.required else "optional"
    if parameter.multiple or parameter.nargs == -1:
        yield "repeats"
    if not flag and parameter.default is not None and is_plain(parameter.default):
        yield f"default {spelt(parameter.default)}"
    yield from (f"choice {choice}" for choice in _choices(parameter))


def _choices(parameter):
    kind = parameter.type_descriptor.annotation
    if get_origin(kind) is Literal:
        return get_args(kind)
    if isinstance(kind, enum.EnumType):
        return [member.value for member in kind]
    words = (parameter.metavar or "").split("|")  # as in N|max, where N stands for a number
    return [word for word in words if word.islower()] if len(words) > 1 else ()
