"""Creating a run folder, and appending to it so that a crash costs at most the last batch."""

import json
import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from daq.errors import InputError
from daq.recording.batch import Batch
from daq.recording.stream import Encoder

FORMAT = 1
MANIFEST, SAMPLES, RIG, NOTES = "run.json", "samples.arrows", "rig.toml", "notes.jsonl"


def require_new(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(
            f"{folder} already exists, and a run is never overwritten: name a new folder"
        )


def write_durably(path: Path, data: bytes) -> None:
    """Afterwards the file holds all of ``data``, or is as it was."""
    draft = path.with_name(path.name + ".part")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def read_manifest(folder: Path) -> dict[str, Any]:
    try:
        manifest: dict[str, Any] = json.loads((folder / MANIFEST).read_bytes())
        newer = manifest["format"] > FORMAT
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{folder} is not a run: it has no {MANIFEST}") from None
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{folder / MANIFEST} is damaged: {error}") from None
    if newer:
        raise InputError(f"{folder}: run format {manifest['format']} needs a newer release of acvd")
    return manifest


class RunWriter:
    def __init__(
        self, folder: Path, manifest: Mapping[str, Any], files: Mapping[str, bytes]
    ) -> None:
        require_new(folder)
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self._manifest = {"format": FORMAT, **manifest}
        (folder / SAMPLES).touch(exist_ok=False)  # of two writers, only one gets this far
        for name, data in files.items():
            write_durably(folder / name, data)
        self._write_manifest()
        self._file = (folder / SAMPLES).open("r+b", buffering=0)
        self._encoder: Encoder | None = None
        self._size = 0  # bytes of whole batches
        self._batches = 0
        self.unwritten = bytearray()

    def begin(self, time_zero: int) -> None:
        channels, axes = (len(self._manifest[key]) for key in ("channels", "axes"))
        self._encoder = Encoder(channels, axes, time_zero)

    def add(self, batch: Batch) -> None:
        """Encode a batch for the next flush."""
        if self._encoder is None:
            raise RuntimeError("begin() must come first")
        self.unwritten += self._encoder.encode(batch)
        self._batches += 1

    def flush(self, sync: bool = True) -> None:
        """After an OSError nothing is lost: a later flush writes the same bytes again."""
        self._file.seek(self._size)
        written = 0
        while written < len(self.unwritten):
            written += self._file.write(self.unwritten[written:])
        if sync:
            os.fsync(self._file.fileno())
        self._size += written
        self.unwritten.clear()

    def move_to(self, folder: Path) -> None:
        """Carry on in a copy, for when this disk will take no more."""
        shutil.copytree(self.folder, folder)
        self._file.close()
        self._file = (folder / SAMPLES).open("r+b", buffering=0)
        self.folder = folder

    def close(self, **results: Any) -> None:
        """Only a run closed without error has "batches" in its manifest, and counts as complete."""
        try:
            self.flush()
        finally:
            self._file.close()
        self._manifest |= {**results, "batches": self._batches}
        self._write_manifest()

    def _write_manifest(self) -> None:
        write_durably(self.folder / MANIFEST, json.dumps(self._manifest, indent=2).encode())
