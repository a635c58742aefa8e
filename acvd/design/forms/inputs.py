"""A method's inputs: read from the annotations of its function, parsed and checked.

Messages put an input's name in backticks, and each front end respells it as its own option or
label.
"""

import functools
import inspect
import re
import textwrap
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any, Literal, ParamSpec, Protocol, TypeVar, get_args, get_origin

import numpy as np

from daq.errors import InputError, InputWarning
from daq.units import to_si

TINY, HUGE = 1e-9, 1e18


@dataclass(frozen=True)
class Input:
    """Annotates a keyword argument. ``example`` is the worked example's value, as typed."""

    label: str
    help: str
    unit: str = ""
    example: str = ""
    least: float = TINY
    most: float = HUGE
    group: str = ""


@dataclass(frozen=True)
class Field:
    name: str
    about: Input
    kind: type  # float, int, bool, str (one of the choices) or list (of numbers)
    choices: tuple[str, ...]
    required: bool
    default: Any

    @property
    def option(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def default_text(self) -> str:
        if self.default is None or self.kind is bool:
            return ""
        text = self.default if self.kind is str else f"{self.default:g}"
        return f"{text} {self.about.unit}".strip()

    def parse(self, text: str) -> Any:
        """The value of ``text``, in SI units."""
        try:
            if self.kind is list:
                return _numbers(text, self.about.unit)
            if self.kind is str:
                return text
            number = to_si(text, self.about.unit)
        except InputError as error:
            raise InputError(f"`{self.name}`: {error}") from error
        return int(number) if self.kind is int and number.is_integer() else number

    def check(self, value: Any) -> None:
        if self.kind is bool or (value is None and self.default is None and not self.required):
            return
        if self.kind is str:
            if value not in self.choices:
                raise InputError(
                    f"`{self.name}` must be {' or '.join(self.choices)}, not {value!r}"
                )
        elif self.kind is list:
            if np.ndim(value) != 1 or not len(value):
                raise InputError(f"`{self.name}` must be a list of numbers")
            for number in value:
                self._check_number(number)
        else:
            self._check_number(value)

    def _check_number(self, value: Any) -> None:
        least, most, unit = self.about.least, self.about.most, f" {self.about.unit}".rstrip()
        if not isinstance(value, Real):
            raise InputError(f"`{self.name}` must be a number in SI units, not {value!r}")
        number = float(value)
        if self.kind is int and not isinstance(value, int | np.integer):
            wanted = "a whole number"
        elif least <= number <= most:
            return
        elif number <= 0 < least == TINY:
            wanted = "positive"
        elif number > most:
            wanted = f"at most {most:g}{unit}"
        else:
            wanted = f"at least {least:g}{unit}"
        slip = not unit and self.kind is float and most <= 1 and 1 < number <= 100 * most
        hint = f" (for per cent, write {number:g}%)" if slip else ""
        raise InputError(f"`{self.name}` must be {wanted}, not {number:g}{unit}{hint}")


def _numbers(text: str, si_unit: str) -> list[float]:
    """A list as typed, or pasted from a spreadsheet. A unit on only its last item serves all."""
    text = text.strip(" ,;\t\r\n[]")
    # Beside any other separator a comma may be a decimal mark: leave it for to_si to refuse.
    spaced = re.search(r"[;\t\n]|[\w%] +[-+.\d]", text)
    items = re.split(r"\s*[;\t\n]\s*|, +|(?<=[\w.%]) +(?=[-+.\d])" if spaced else r"\s*,\s*", text)
    units = [re.sub(r"^[-+\d.,]+([eE][-+]?\d+)?", "", item).strip() for item in items]
    if not any(units[:-1]):
        items = [f"{item} {units[-1]}" for item in items[:-1]] + items[-1:]
    values = [to_si(item, si_unit) for item in items]
    if any(units[:-1]) and any(value and not u for value, u in zip(values, units, strict=True)):
        raise InputError("give a unit on every value, or on the last one only")
    return values


@functools.cache
def fields_of(function: Callable[..., Any]) -> tuple[Field, ...]:
    found = []
    for name, parameter in inspect.signature(inspect.unwrap(function)).parameters.items():
        if get_origin(parameter.annotation) is not Annotated:
            continue
        kind, about = get_args(parameter.annotation)
        choices = get_args(kind) if get_origin(kind) is Literal else ()
        if type(None) in get_args(kind):
            kind = get_args(kind)[0]
        kind = str if choices else list if get_origin(kind) is Sequence else kind
        required = parameter.default is parameter.empty
        default = None if required else parameter.default
        found.append(Field(name, about, kind, choices, required, default))
    return tuple(found)


def check(fields: Sequence[Field], values: Mapping[str, Any]) -> None:
    for field in fields:
        if field.name in values:
            field.check(values[field.name])


class Result(Protocol):
    @property
    def warnings(self) -> tuple[str, ...]: ...


P = ParamSpec("P")
R = TypeVar("R", bound=Result)


def checked(function: Callable[P, R]) -> Callable[P, R]:
    """Check and document the arguments by their annotations, and issue the result's warnings."""

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        check(fields_of(function), kwargs)
        result = function(*args, **kwargs)
        for message in result.warnings:
            warnings.warn(message, InputWarning, stacklevel=2)
        return result

    signature = inspect.signature(function)
    plain = [p.replace(annotation=p.annotation.__origin__) for p in signature.parameters.values()]
    vars(call)["__signature__"] = signature.replace(parameters=plain)
    call.__doc__ = _manual(function, signature.return_annotation.__name__)
    return call


def _manual(function: Callable[..., Any], result: str) -> str:
    lines = []
    for field in fields_of(function):
        about = field.about
        facts = [about.unit or "ratio"] * (field.kind in (float, list))
        facts += [f"default {field.default!r}"] * (not field.required)
        choices = f" One of {', '.join(map(repr, field.choices))}." * bool(field.choices)
        bracket = f" ({', '.join(facts)})" * bool(facts)
        text = f"{field.name}{bracket}: {about.label}. {about.help}{choices}"
        lines += textwrap.wrap(text, 92, initial_indent=" " * 4, subsequent_indent=" " * 8)
    return (
        f"{inspect.getdoc(function)}\n\nArgs:\n" + "\n".join(lines) + "\n\n"
        f"Returns:\n    The {result}, in SI units. Its ``warnings`` are InputWarnings too.\n\n"
        "Raises:\n    InputError: A value is out of range, or the values admit no design."
    )


def outside(what: str, value: float, low: float, high: float, source: str) -> list[str]:
    """A warning, if ``value`` has left the range over which a formula is known to hold."""
    if low * (1 - 1e-9) <= value <= high * (1 + 1e-9):
        return []
    return [f"{what} is {value:.3g}, outside {low:g} to {high:g}, {source}"]


Mass = Annotated[float, Input("Damper mass", "Moving mass of the damper.", "kg", "743.8 t")]
MassRatio = Annotated[
    float,
    Input("Mass ratio", "Damper mass over the structure's modal mass.", "", "0.05", 1e-4, 0.99),
]
Period = Annotated[
    float, Input("Period", "The structure's initial period.", "s", "2.5 s", 1e-3, 1e3)
]
DampingFactor = Annotated[
    float,
    Input(
        "Damping factor", "Multiplies the optimal damping; more cuts the stroke.", "", "", 0.1, 10
    ),
]
