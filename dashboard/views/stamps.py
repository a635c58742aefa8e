"""What a cache's key must hold of the files that its value was read from."""

from collections.abc import Iterable
from pathlib import Path

Stamps = tuple[tuple[str, int, int, int], ...]


def stamps(folder: Path, names: Iterable[str]) -> Stamps:
    """Changes when any of these files is written, replaced, made or removed."""
    found = []
    for name in sorted(names):
        try:
            status = (folder / name).stat()
        except OSError:
            continue
        # The time alone would not do: a copy or an archive may give two files the same.
        found.append((name, status.st_mtime_ns, status.st_size, status.st_ino))
    return tuple(found)
