"""Output files, which appear whole or not at all, and replace nothing unasked."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from daq.errors import InputError


def check_output(path: Path, overwrite: bool | None = None) -> None:
    """Refuse a bad name before any work. ``overwrite`` is None where there is no such option."""
    if path.is_dir():
        raise InputError(f"{path} is a folder: name a file")
    if path.exists() and not overwrite:
        remedy = "delete it" if overwrite is None else "use `overwrite`"
        raise InputError(f"{path} already exists: choose another name, or {remedy}")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist")


def check_plot(path: Path | None, overwrite: bool | None = None) -> None:
    if path is not None:
        if path.suffix.lower() not in (".png", ".svg", ".pdf"):
            raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf")
        check_output(path, overwrite)


@contextmanager
def new_file(path: Path, overwrite: bool | None = None) -> Iterator[BinaryIO]:
    check_output(path, overwrite)
    draft = path.with_name(f".{secrets.token_hex(4)}.part")
    try:
        with draft.open("xb") as file:
            yield file
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from error
    finally:
        draft.unlink(missing_ok=True)


def write_new(path: Path, text: str) -> None:
    """A new text file, in UTF-8 with this system's line ends."""
    with new_file(path) as file:
        file.write(text.replace("\n", os.linesep).encode())
