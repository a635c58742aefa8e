"""Each list has a module of its name here, whose ``promises()`` yields today's lines."""

import contextlib
import importlib
import os
import warnings
from unittest import mock

NAMES = (
    "python", "results", "commands", "json_keys", "experiments", "service", "dashboard",
    "environment", "files",
)  # fmt: skip


def read(name, scratch):
    """A reader works in the empty folder ``scratch``, and leaves the user's folders alone."""
    places = {"ACVD_HOME": str(scratch / "home"), "ACVD_DATA": str(scratch / "data")}
    with contextlib.chdir(scratch), mock.patch.dict(os.environ, places), warnings.catch_warnings():
        for variable in ("ACVD_SECRET", "ACVD_SECRET_FILE"):
            os.environ.pop(variable, None)
        warnings.simplefilter("ignore", UserWarning)  # inputs this short are doubtful
        return set(importlib.import_module(f"{__name__}.{name}").promises())
