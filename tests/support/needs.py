"""What a test needs from outside: its absence is a skip on a user's machine, and a failure in CI.

Call ``peer``, ``tool`` or ``launch_chromium`` in a test or a fixture, or mark it with ``needs``.
"""

import functools
import importlib
import os
import shutil
import subprocess
import warnings

import pytest

# How to make a program load and end at once, and the statuses that it then gives.
_TRIALS = {
    "mosquitto": (["-h"], {0, 3}),
    "mosquitto_sub": (["--help"], {0, 1}),
    "openssl": (["version"], {0}),
    "sh": (["-c", ":"], {0}),
}


def missing(reason):
    __tracebackhide__ = True
    if os.environ.get("CI", "").lower() not in ("", "0", "false"):
        pytest.fail(f"{reason} (a skip, except in CI)", pytrace=False)
    pytest.skip(reason)


def needs(check, *names):
    """A mark. ``check`` is called with each name before the test's fixtures are made."""
    return pytest.mark.needs.with_args(check, *names)


def check_marks(item):
    for mark in item.iter_markers("needs"):
        check, *names = mark.args
        for name in names:
            check(name)


def folder(path):
    if not path.is_dir():
        missing(f"{path} is absent")


def peer(module):
    """The imported module. One that lacks a system library may raise anything."""
    __tracebackhide__ = True
    try:
        with warnings.catch_warnings(action="ignore"):
            return importlib.import_module(module)
    except Exception as error:
        reason = f"{module} cannot be loaded: {type(error).__name__}: {error}"
    missing(reason)


def tool(name):
    """The path of a program that is installed, and starts."""
    __tracebackhide__ = True
    path = shutil.which(name, path=os.pathsep.join([*os.get_exec_path(), "/usr/sbin"]))
    if path is None:
        missing(f"{name} is not installed")
    if problem := _problem(name, path):
        missing(f"{name} does not start: {problem}")
    return path


@functools.cache
def _problem(name, path):
    arguments, statuses = _TRIALS.get(name, (["--version"], {0}))
    try:
        done = subprocess.run([path, *arguments], capture_output=True, text=True, errors="replace")
    except OSError as error:
        return str(error)
    if done.returncode in statuses:
        return None
    return done.stderr.strip().rpartition("\n")[2] or f"status {done.returncode}"


def launch_chromium(playwright):
    """The system's browser, or else Playwright's own."""
    __tracebackhide__ = True
    names = ("chromium", "chromium-browser", playwright.chromium.executable_path)
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        missing("Chromium is not installed")
    try:
        return playwright.chromium.launch(executable_path=path)
    except peer("playwright.sync_api").Error as error:
        reason = f"Chromium does not start: {error.message.splitlines()[0]}"
    missing(reason)
