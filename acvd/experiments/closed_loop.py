"""A rig's supervisor and its simulated twin, stepped together with no clock or recording.

The predictive law and a building in the loop both feed back, so neither can be worked out from
the motion alone.
"""

from dataclasses import dataclass, replace

import numpy as np

from acvd.rig.model import Rig
from acvd.rig.supervisor import build_supervisor
from controller.compiled import Ints
from controller.supervisor.event_log import Event
from controller.supervisor.supervisor import Action
from daq.arrays import Floats
from daq.drive import Drive, Playback
from daq.errors import InputError
from sim.rig.rig import SimulatedRig

_START_UP_ATTEMPTS = 5


@dataclass(frozen=True)
class ClosedLoop:
    """One row for each control period, from the drive's first sample."""

    dt: float
    signals: dict[str, Floats]  # as measured, by name
    modes: Ints  # (sample, axis) as commanded
    events: list[Event]


def play(rig: Rig, drive: Drive) -> ClosedLoop:
    """Play a drive under automatic control, without the rig file's rehearsed faults.

    A trip puts the valves in the fail-safe mode, but the drive goes on.
    """
    rate, setup = rig.rates.control, rig.setup()
    simulation = setup.simulation.model_copy(update={"faults": ()})
    twin = SimulatedRig(replace(setup, simulation=simulation), rate)
    supervisor = build_supervisor(rig, rate, simulated=True)
    start_up = round((rig.supervisor.settling + rig.supervisor.offset_time) * rate) + 1
    for _ in range(_START_UP_ATTEMPTS):
        supervisor.process(twin.advance(np.zeros((start_up, len(rig.axes)))))
        twin.write(supervisor.relays)
        if supervisor.healthy:
            break
    else:
        raise InputError(f"the simulated rig does not start up: {supervisor.causes[0]}")
    supervisor.process(twin.advance(np.zeros((start_up, len(rig.axes)))))  # the valves settle

    supervisor.apply(Action("restart"))
    supervisor.events()
    twin.begin_motion()
    first, offsets = supervisor.sample, supervisor.offsets
    rows = Playback(drive, rate, rig.table.ramp).take(int(drive.duration * rate + 1e-6) + 1)
    volts = np.empty((len(rows), len(rig.channels)), dtype=np.float32)
    modes = np.empty(rows.shape, dtype=np.int64)
    for i in range(len(rows)):
        volts[i] = twin.advance(rows[i : i + 1], drive.kind)
        modes[i] = supervisor.process(volts[i : i + 1])[0, 1]
        twin.write(supervisor.relays)
    values = rig.calibration.signals(volts, offsets)
    events = [event | {"sample": event["sample"] - first} for event in supervisor.events()]
    return ClosedLoop(
        1 / rate, dict(zip(rig.calibration.names, values.T, strict=True)), modes, events
    )
