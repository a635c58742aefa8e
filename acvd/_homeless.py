"""Folders for an account that has no home folder to write in, such as a service's."""

import contextlib
import errno
import os
import stat
import sys
from pathlib import Path

_INSTALL = Path(__file__).resolve().parent


def user_folder() -> Path:
    """The home folder, or a bare ``~`` if the account has none."""
    return Path(os.path.expanduser("~"))  # noqa: PTH111 (Path.home would raise)


def writable(folder: Path) -> bool:
    """Whether this user can write in the folder, after creating it if need be."""
    if not folder.is_absolute():
        return False
    nearest = next((path for path in (folder, *folder.parents) if os.access(path, os.F_OK)), None)
    return nearest is not None and nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)


def private_folder() -> Path:
    """ACVD_HOME, or else a temporary folder that every process of this user agrees on."""
    if chosen := os.environ.get("ACVD_HOME"):
        Path(chosen).mkdir(mode=0o700, parents=True, exist_ok=True)
        return Path(chosen)
    import tempfile

    if sys.platform == "win32":  # where each account has its own temporary folder
        (folder := Path(tempfile.gettempdir(), "acvd")).mkdir(mode=0o700, exist_ok=True)
        return folder
    folder = Path(tempfile.gettempdir(), f"acvd-{os.geteuid()}")
    with contextlib.suppress(FileExistsError):
        folder.mkdir(mode=0o700)
    # Anyone can take the name first, and the folder will hold the secret and code that is run.
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.geteuid() or found.st_mode & 0o077:
        problem = "not a folder private to this user. Remove it, or set ACVD_HOME"
        raise PermissionError(errno.EACCES, problem, str(folder))
    return folder


def redirect_caches() -> None:
    """Through the environment, so that child processes use the same folders."""
    if writable(user_folder()):
        return
    wanted = {"MPLCONFIGDIR": "matplotlib"}
    if not writable(_INSTALL / "__pycache__"):
        wanted["NUMBA_CACHE_DIR"] = "numba"
    with contextlib.suppress(OSError):  # both libraries then work without a lasting cache
        for variable, name in wanted.items():
            if not os.environ.get(variable):
                os.environ[variable] = str(private_folder().resolve() / "cache" / name)
