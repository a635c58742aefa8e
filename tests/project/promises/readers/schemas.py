"""The keys of a pydantic model. Each nested table is an owner of its own."""

import enum
from typing import Literal, get_args, get_origin

from pydantic import BaseModel

from tests.project.promises.readers.signatures import is_plain, spelt


def accepted(owner, model):
    """Of what users write: each key, whether it may be left out, its default and its choices."""
    for where, key, field in _fields(owner, model):
        yield f"{where}: {key} accepted"
        yield f"{where}: {key} {'required' if field.is_required() else 'optional'}"
        if field.default is not None and is_plain(field.default):
            yield f"{where}: {key} default {spelt(field.default)}"
        yield from (f"{where}: {key} choice {c}" for c in _choices(field.annotation))


def published(owner, model):
    """Of what users read: each key, and the words that it may hold."""
    for where, key, field in _fields(owner, model):
        yield f"{where}: {key}"
        yield from (f"{where}: {key} may be {c}" for c in _choices(field.annotation))


def _fields(owner, kind):
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        for name, field in kind.model_fields.items():
            yield owner, field.alias or name, field
            yield from _fields(f"{owner}.{field.alias or name}", field.annotation)
    else:
        step = {dict: ".<name>", list: "[]", tuple: "[]"}.get(get_origin(kind), "")
        for argument in get_args(kind):
            yield from _fields(owner + step, argument)


def _choices(kind):
    if get_origin(kind) is Literal:
        return get_args(kind)
    if isinstance(kind, enum.EnumType):
        return [member.value for member in kind]
    return [choice for argument in get_args(kind) for choice in _choices(argument)]
