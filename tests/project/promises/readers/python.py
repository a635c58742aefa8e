"""The public names, their parameters, and what each error is a kind of."""

import inspect
from typing import get_type_hints, is_typeddict

import acvd
from tests.project.promises.readers.signatures import signature


def promises():
    if isinstance(getattr(acvd, "__version__", None), str):
        yield "acvd: __version__"
    yield from _package(acvd)


def _package(package):
    for name in package.__all__:
        yield f"{package.__name__}: {name}"
        owner, value = f"{package.__name__}.{name}", getattr(package, name)
        if inspect.ismodule(value):
            yield from _package(value)
        elif inspect.isclass(value):
            yield from _class(owner, value)
        elif callable(value):
            yield from signature(owner, value)


def _class(owner, kind):
    if is_typeddict(kind):
        yield from (f"{owner}: key {key}" for key in get_type_hints(kind))
        return
    yield f"{owner}: class"
    if issubclass(kind, BaseException):
        for base in kind.__mro__[1:-1]:
            if base.__module__ == "builtins" or base.__name__ in acvd.__all__:
                yield f"{owner}: is a {base.__name__}"
    if not issubclass(kind, BaseException) or inspect.isfunction(kind.__init__):
        yield from signature(owner, kind)
