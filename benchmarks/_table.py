"""A signal on the simulated table, with the following trip watching and nothing else."""

import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import tomlkit

from acvd.experiments.signal import at_rest, fitting_factor
from acvd.rig.following import Follower, expectations
from acvd.rig.load import parse_rig
from acvd.rig.model import Rig
from acvd.rig.template import RigTemplate, Terminals, render_rig
from daq.arrays import Floats, Volts
from daq.backend import DeviceInfo
from daq.drive import Drive, side_by_side
from daq.errors import InputError, InputWarning
from daq.readers import read_file
from sim.motions.correct import filtered
from sim.motions.load import load_motion
from sim.motions.motion import Motion
from sim.rig.rig import SimulatedRig
from sim.rig.settings import Fault

TABLES = {10: 15, 25: 12, 40: 8}  # lag in ms, and the oil column in Hz
_STILL = 0.5  # s before the signal
# What a file may not say. Any unit will do, since the size is set later.
_UNSTATED: tuple[dict[str, Any], ...] = ({}, {"unit": "g"}, {"unit": "g", "dt": 0.02})


def table_rig(lag: int = 25, rate: int = 1000, gain: str = "0.11 g/V") -> Rig:
    """A new NI rig file, on a table whose flow has no reserve over ``table.max_velocity``."""
    document = tomlkit.parse(render_rig(RigTemplate(terminals=Terminals()))).unwrap()
    document["rates"]["acquisition"] = rate
    document["simulation"]["table"] |= {"lag": lag / 1e3, "oil_column": TABLES[lag]}
    document["simulation"]["table"]["flow_limit"] = document["table"]["max_velocity"]
    for axis in document["axes"].values():
        axis["drive"]["gain"] = gain
    return parse_rig(tomlkit.dumps(document), f"a {lag} ms table")


def motions_in(paths: Sequence[Path]) -> Iterator[Motion]:
    """Every channel that can be read as a motion of five seconds or more."""
    warnings.simplefilter("ignore", InputWarning)
    for path in paths:
        try:
            count = len(read_file(path).channels)
        except InputError:
            continue
        for channel in range(1, count + 1):
            for given in _UNSTATED if count <= 3 or channel == 1 else _UNSTATED[:1]:
                try:
                    motion = load_motion(path, channel=str(channel), **given)
                except InputError:
                    continue
                if motion.duration >= 5 and np.ptp(motion.accel) > 0:
                    yield motion
                break


def fitted(motions: Sequence[Motion | None], rig: Rig, share: float = 1.0) -> Drive:
    """Corrected, and each scaled up or down to that ``share`` of the table's limits."""
    dt, paths = 1 / rig.rates.acquisition, []
    for motion in motions:
        accel = filtered(motion.resampled(dt), 0.1).accel if motion else np.zeros(2)
        paths.append(accel * 2 * rig.table.max_acceleration / (np.abs(accel).max() or 1))
    whole = Drive(dt, side_by_side(paths))
    factor = share * fitting_factor(whole, rig, True, 1.0)
    return at_rest(Drive(dt, whole.values * factor), rig)


def shaken(drive: Drive, rig: Rig, faults: Sequence[Fault] = ()) -> Volts:
    """From half a second before the signal to as long after. The valves change every second."""
    simulated, rate = SimulatedRig(rig.setup(), rig.rates.acquisition), rig.rates.acquisition
    still = round(_STILL * rate)
    for fault in faults:
        simulated.inject(fault, still + drive.lead)
    values: Floats = np.pad(drive.values, ((still, still), (0, 0)))
    blocks = []
    for second, first in enumerate(range(0, len(values), round(rate))):
        simulated.write(rig.valves.patterns[second % len(rig.modes)] * len(rig.axes))
        blocks.append(simulated.advance(values[first : first + round(rate)]))
    return np.vstack(blocks)


def trip(drive: Drive, rig: Rig, volts: Volts, still: float = _STILL) -> tuple[float, str] | None:
    """The seconds from time zero at which the rig would trip, and the cause."""
    rate = rig.rates.acquisition
    device = DeviceInfo("", rate, True, ())
    followers = [Follower(expected) for expected in expectations(drive, rig, device, True)]
    start, block = round(still * rate), round(rate / 50)
    for follower in followers:
        follower.add(volts[:start])
        follower.begin(0)
    for first in range(start, len(volts), block):
        for follower in followers:
            if cause := follower.add(volts[first : first + block]):
                return (first + block - start - drive.lead) / rate, cause
    return None
