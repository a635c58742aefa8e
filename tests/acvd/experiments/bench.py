"""Recording an experiment on the simulated rig in this process, a whole hold at a time."""

import itertools

import numpy as np
import tomlkit

from acvd.experiments.prepare import prepare
from acvd.experiments.requests import parse_request
from acvd.rig.load import parse_rig
from acvd.rig.template import render_rig
from acvd.runs.create import create_run
from acvd.runs.run import open_run
from controller.supervisor.states import MANUAL
from daq.backend import DeviceInfo
from daq.recording.batch import Batch
from daq.recording.drive import drive_file
from sim.rig.rig import SimulatedRig


def rig_text(template=None, **tables):
    """The built-in rig file, with the given keys of each table replaced."""
    document = tomlkit.parse(render_rig(template))
    for name, keys in tables.items():
        document[name].update(keys)
    return tomlkit.dumps(document)


def make_rig(template=None, **tables):
    return parse_rig(rig_text(template, **tables), "rig.toml")


def experiment_of(rig, **request):
    (experiment,) = prepare(parse_request(request, "test"), rig, None)
    return experiment


def record(folder, rig, experiment, *, late=0.0, until=np.inf, gain=1.0):
    """``late``: time zero, and so each hold, comes this long after the drive's start."""
    rate, simulated = rig.rates.acquisition, SimulatedRig(rig.setup(), rig.rates.acquisition)
    drive = gain * np.pad(experiment.drive.values, ((0, round(2 * rate)), (0, 0)))
    described = {key: getattr(experiment, key) for key in ("kind", "title", "details")}
    writer = create_run(
        folder, rig, DeviceInfo("bench", rate, True, ()), described, drive_file(experiment.drive)
    )
    writer.begin(round(late * rate))
    edges = [0, *(round((time + late) * rate) for time, _ in experiment.holds[1:]), len(drive)]
    edges = np.minimum(edges, until * rate).astype(int).tolist()
    for (first, end), (_, name) in zip(itertools.pairwise(edges), experiment.holds, strict=True):
        if end > first:
            mode = rig.mode_index(name)
            simulated.write(rig.valves.patterns[mode] * len(rig.axes))
            volts = simulated.advance(drive[first:end], experiment.drive.kind)
            decisions = np.empty((end - first, 2, len(rig.axes)), np.int16)
            decisions[:, 0], decisions[:, 1] = MANUAL, mode
            writer.add(Batch(first, volts, decisions, np.zeros(len(rig.channels))))
    writer.flush()
    writer.close(summary={})
    return open_run(folder)
