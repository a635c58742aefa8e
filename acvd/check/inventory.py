"""The NI devices that are present, and whether they have the rig's channels."""

import contextlib
from collections.abc import Iterator
from functools import cache

from acvd.check.findings import Finding
from acvd.rig.consistency import terminals
from acvd.rig.model import Rig
from daq.errors import DeviceError
from daq.ni.connection import Connection, device_of
from daq.ni.errors import plain_errors

# By the last part of a setting's key.
_KINDS = {
    "input": ("ai_physical_chans", "analogue input"),
    "output": ("ao_physical_chans", "analogue output"),
    "stop_line": ("di_lines", "digital input"),
}
_LINE = ("do_lines", "digital output")


def take_inventory(rig: Rig) -> list[Finding]:
    """Reserves nothing, so it cannot disturb a running service."""
    try:
        with plain_errors(), contextlib.closing(Connection(rig.device)) as connection:
            version = ".".join(map(str, connection.system.driver_version))
            where = f"at {rig.device.server}" if connection.remote else "on this PC"
            found = [f"{name} ({connection.unit(name).product})" for name in connection.names]
            text = f"NI-DAQmx {version} {where} lists {', '.join(found) or 'no device'}"
            return [Finding("ok", "driver", text), *_missing(rig, connection)]
    except DeviceError as error:
        return [Finding("fail", "driver", str(error) + _other_ways(rig))]


def _other_ways(rig: Rig) -> str:
    if rig.device.server is None:
        return ""
    text = ". Start NI's gRPC device server there, or `acvd emulate` to rehearse"
    try:
        Connection(rig.device.model_copy(update={"server": None}))
    except DeviceError:
        return f"{text}. This PC has no driver of its own: NI-DAQmx is not installed"
    return f"{text}; or delete device.server to use this PC's own driver"


def _missing(rig: Rig, connection: Connection) -> Iterator[Finding]:
    @cache
    def offered(device: str, kind: str) -> list[str]:
        return list(getattr(connection.system.devices[device], kind).channel_names)

    absent = set()
    for key, terminal, _ in terminals(rig):
        if not terminal or key.endswith(".feedback") or device_of(terminal).lower() in absent:
            continue
        try:
            unit = connection.unit(terminal)
        except DeviceError as error:
            absent.add(device_of(terminal).lower())
            yield Finding("fail", "device", str(error))
            continue
        kind, words = _KINDS.get(key.rpartition(".")[2], _LINE)
        names = offered(unit.name, kind)
        if terminal.strip(" /").lower() not in map(str.lower, names):
            has = f"{names[0]} to {names[-1]}" if names else "none"
            text = f"{terminal} is missing: the {unit.product} has no such {words} (it has {has})"
            yield Finding("fail", key, text)
