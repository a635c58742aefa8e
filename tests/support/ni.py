"""An emulated NI device with a rig file that points at it."""

import contextlib
import copy
import math
import time

import tomlkit

from acvd.rig.load import parse_rig
from acvd.rig.template import TERMINALS, RigTemplate, render_rig
from sim.emulator.server import Emulator

PROFILES = tuple(TERMINALS)
# Tests assert states, not times, so nothing may expire merely because the machine is busy.
PATIENT = {
    "device.watchdog": 30,
    "device.read_timeout": 10,
    "supervisor.stale_after": 30,
    "supervisor.service_timeout": 60,
}


def edited(text, changes):
    """A rig file with each dotted key set to its value, or removed if that is None."""
    document = tomlkit.parse(text).unwrap()
    for key, value in changes.items():
        *tables, last = key.split(".")
        table = document
        for name in tables:
            table = table.setdefault(name, {})
        if value is None:
            table.pop(last, None)
        else:
            table[last] = copy.deepcopy(value)
    return tomlkit.dumps(document)


def changed(rig, changes):
    return parse_rig(edited(rig.text, changes), "rig.toml")


def ni_rig(profile="x-series", changes=None):
    terminals = TERMINALS[profile]
    text = render_rig(RigTemplate(terminals=terminals))
    settings = PATIENT | {"device.stop_line": terminals.stop_line} | (changes or {})
    return parse_rig(edited(text, settings), "rig.toml")


@contextlib.contextmanager
def emulated(profile="x-series", changes=None, speed=math.inf):
    """Yields the emulator and its rig. At infinite speed, time passes only as samples are read."""
    rig = ni_rig(profile, changes)
    with Emulator(rig.setup(), profile, speed=speed) as emulator:
        yield emulator, changed(rig, {"device.server": emulator.address})


def until(condition, what="the condition", timeout=60):
    """Wait for ``condition()`` to be true, and return it."""
    give_up = time.monotonic() + timeout
    while not (result := condition()):
        if time.monotonic() > give_up:
            raise AssertionError(f"timed out waiting for {what() if callable(what) else what}")
        time.sleep(0.02)
    return result
