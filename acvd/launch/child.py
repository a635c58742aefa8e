"""A module of ours as a child process, joined to its parent by its standard input and output.

The child sees the end of its input when the parent dies, however it dies. Unlike with
``multiprocessing``, the user's script is not imported again, so it needs no main guard.
"""

import os
import subprocess
import sys
from pathlib import Path
from typing import BinaryIO

_ROOT = Path(__file__).resolve().parents[2]


def spawn(module: str, *arguments: str) -> "subprocess.Popen[bytes]":
    """Ctrl-C does not reach the child: the parent stops it, in the right order."""
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
    if (_ROOT / "pyproject.toml").exists():  # a checkout, which need not be installed
        paths = [str(_ROOT), *filter(None, [environment.get("PYTHONPATH")])]
        environment["PYTHONPATH"] = os.pathsep.join(paths)
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=environment,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def parent_pipes() -> tuple[BinaryIO, BinaryIO]:
    """In the child. Anything that a library prints afterwards goes to standard error."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # On Windows, loading a DLL can block while a thread reads the standard input.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    return pipes
