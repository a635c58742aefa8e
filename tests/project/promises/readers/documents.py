"""Running a command in this process, and the paths of the keys in what it prints."""

import contextlib
import io
import json
import re
import sys
import warnings
from collections.abc import Mapping
from unittest import mock

from acvd.cli.main import main

# Keys that are the rig file's names rather than acvd's own.
_NAMES = {
    "<axis>": r"[xy]",
    "<mode>": r"[A-D]",
    "damping.<mode>": r"damping\.[A-D]",
    "<relay>": r"([xy]\.)?v\d",
    "<signal>": r"(table|frame|mass|damper|valve)_\w+_[xy]",
}


def printed(*arguments, status=0):
    """What ``acvd ARGUMENTS --json`` prints."""
    out, err, code = io.StringIO(), io.StringIO(), 0
    with (
        mock.patch.object(sys, "argv", ["acvd", *map(str, arguments), "--json"]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        warnings.catch_warnings(),
    ):
        try:
            main()
        except SystemExit as end:
            code = end.code or 0
    assert code == status, f"acvd {arguments} ended with {code}: {err.getvalue()}{out.getvalue()}"
    return json.loads(out.getvalue())


def keys(owner, value, path=""):
    if isinstance(value, Mapping):
        for key, item in value.items():
            name = next((n for n, pattern in _NAMES.items() if re.fullmatch(pattern, key)), key)
            inner = f"{path}.{name}" if path else name
            yield f"{owner}: {inner}"
            if key != "arguments":  # an event repeats whatever its command was given
                yield from keys(owner, item, inner)
    elif isinstance(value, list | tuple):
        for item in value:
            yield from keys(owner, item, f"{path}[]")
