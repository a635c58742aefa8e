"""What makes a function or class part of the public interface: bad input is an InputError."""

import contextlib
import functools
import inspect
import re
import reprlib
from collections.abc import Callable
from typing import Any, TypeVar, cast, get_type_hints

from daq.errors import InputError

_F = TypeVar("_F", bound=Callable[..., Any])
_SYMPTOMS = (TypeError, ValueError, AttributeError, LookupError, ArithmeticError)


def public(function: _F) -> _F:
    """If a call fails and an argument is not of its annotated type, say which.

    Arguments are examined only after a failure, so whatever works is accepted, at no cost. On a
    class, this applies to its constructor.
    """
    if isinstance(function, type):
        kind: Any = function
        kind.__init__ = public(kind.__init__)
        return function

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            return function(*arguments, **keywords)
        except InputError:
            raise
        except _SYMPTOMS as error:
            if problem := _wrong_argument(function, arguments, keywords):
                raise InputError(problem) from error
            raise

    return cast(_F, call)


def _wrong_argument(
    function: Callable[..., Any], arguments: tuple[Any, ...], keywords: dict[str, Any]
) -> str | None:
    from pydantic import ConfigDict, PydanticUserError, TypeAdapter, ValidationError

    signature, config = inspect.signature(function), ConfigDict(arbitrary_types_allowed=True)
    try:
        given, hints = signature.bind(*arguments, **keywords).arguments, get_type_hints(function)
    except (TypeError, NameError):
        return None  # a missing or unknown argument stays the TypeError that Python made it
    for name in (name for name in given if name in hints):
        many = signature.parameters[name].kind is inspect.Parameter.VAR_POSITIONAL
        with contextlib.suppress(PydanticUserError):  # a type that it cannot judge
            adapter = TypeAdapter(list[hints[name]], config=config)  # type: ignore[valid-type]
            values = list(given[name]) if many else [given[name]]
            try:
                adapter.validate_python(values, strict=True)
            except ValidationError as error:
                value = reprlib.repr(values[int(error.errors()[0]["loc"][0])])
                return f"`{name}` must be {_in_words(hints[name])}, not {value}"
    return None


def _in_words(hint: Any) -> str:
    text = re.sub(r"\b(\w+\.)+", "", inspect.formatannotation(hint))
    if "ndarray" in text:
        return "an array of numbers"
    return re.sub(r"^float\b", "a number in SI units", text).replace(" | ", " or ")
