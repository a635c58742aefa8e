"""A copy of a rig file that differs only in pointing at the emulator."""

from pathlib import Path

import tomlkit

from acvd.rig.model import Rig
from daq.errors import InputError

_MARK = "# Written by `acvd emulate`, which replaces it at each start. Do not edit."


def write_rehearsal(rig: Rig, address: str, path: Path) -> None:
    if path.exists() and not path.read_bytes().startswith(_MARK.encode()):
        raise InputError(f"{path} already exists, and was not written by the emulator: rename it")
    document = tomlkit.parse(rig.text.removeprefix(_MARK).lstrip())
    document["device"]["server"] = address
    path.write_text(f"{_MARK}\n{tomlkit.dumps(document)}", encoding="utf-8", newline="")
