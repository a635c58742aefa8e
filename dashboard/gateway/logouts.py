"""The tokens that have been logged out, kept on disk for as long as they could be used.

Each is an empty file, ``<when it may be forgotten>-<the token's SHA-256>``, so dashboards that
share a folder need no lock. A later format gets a folder of its own.
"""

import contextlib
import hashlib
import logging
import time
from pathlib import Path

from acvd.home import home

_FOLDER = ".logouts-1"


class Logouts:
    def __init__(self, data: Path) -> None:
        # In the data folder too: a container's home folder goes with the container.
        self._folders = home() / _FOLDER, data / _FOLDER
        self._digests: set[str] = set()
        for folder in self._folders:
            with contextlib.suppress(OSError):
                for file in list(folder.iterdir()):
                    self._load(file)

    def __contains__(self, token: str) -> bool:
        return _digest(token) in self._digests

    def add(self, token: str, until: float) -> None:
        self._digests.add(digest := _digest(token))
        kept = False
        for folder in self._folders:
            with contextlib.suppress(OSError):
                folder.mkdir(exist_ok=True)
                (folder / f"{until:.0f}-{digest}").touch()
                kept = True
        if not kept:
            logging.getLogger(__name__).warning(
                "A logout could not be written to %s, so a restart would undo it", self._folders[0]
            )

    def _load(self, file: Path) -> None:
        until, _, digest = file.name.partition("-")
        self._digests.add(digest)
        with contextlib.suppress(OSError, ValueError):
            if int(until) < time.time():
                file.unlink()


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
