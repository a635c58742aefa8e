"""How a function may be called. Annotations are no part of that."""

import inspect
from typing import get_args, get_type_hints

# These may be spelt out, or come through **options, where they have no default to read.
_EXPERIMENTS = ("acvd.run_test", "acvd.resonance_test", "acvd.switching_test", "acvd.run_plan")
_OPTIONS = ("out", "rig", "speed", "trigger", "arm", "accept_warnings", "progress")


def signature(owner, function):
    yield f"{owner}: callable"
    for position, p in enumerate(inspect.signature(function).parameters.values(), 1):
        if p.kind is p.VAR_POSITIONAL:
            yield f"{owner}: any number of arguments from position {position}"
        elif p.kind is p.VAR_KEYWORD:
            for options in get_args(get_type_hints(function).get(p.name)):
                for name in options.__annotations__:
                    need = "required" if name in options.__required_keys__ else "optional"
                    yield from (f"{owner}: {name} keyword", f"{owner}: {name} {need}")
        else:
            if p.kind is not p.KEYWORD_ONLY:
                yield f"{owner}: {p.name} position {position}"
            if p.kind is not p.POSITIONAL_ONLY:
                yield f"{owner}: {p.name} keyword"
            yield f"{owner}: {p.name} {'required' if p.default is p.empty else 'optional'}"
            if is_plain(p.default) and not (owner in _EXPERIMENTS and p.name in _OPTIONS):
                yield f"{owner}: {p.name} default {spelt(p.default)}"


def is_plain(value):
    if isinstance(value, tuple | list):
        return all(map(is_plain, value))
    return value is None or isinstance(value, str | int | float)


def spelt(value):
    """1 and 1.0 are one default, and so are a list and a tuple."""
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(spelt, value))}]"
    return f"{value:.12g}" if type(value) in (int, float) else repr(value)
