"""Reading a rig file."""

from os import PathLike
from pathlib import Path

from acvd.rig import consistency
from acvd.rig.model import FORMAT, Rig
from acvd.rig.template import render_rig
from daq.errors import InputError
from daq.readers.decoding import read_text
from daq.settings import validate
from daq.toml import parse_toml


def load_rig(path: str | PathLike[str] | None = None) -> Rig:
    """The rig in a file, checked. With no path, the built-in simulated specimen."""
    if path is None:
        return parse_rig(render_rig(), "the built-in rig")
    rig = parse_rig(read_text(Path(path)), str(path))
    beside = {
        key: str(Path(path).resolve().parent / value)
        for key in ("password_file", "ca_file")
        if (value := getattr(rig.broker, key))
    }
    return rig.model_copy(update={"broker": rig.broker.model_copy(update=beside)})


def parse_rig(text: str, source: str) -> Rig:
    data = parse_toml(text, source, FORMAT)
    if "text" in data:
        raise InputError(f"{source}: text: unknown key")
    rig = validate(Rig, data | {"text": text}, source)
    try:
        consistency.check(rig)
    except ValueError as error:
        raise InputError(f"{source}: {error}") from None
    return rig
