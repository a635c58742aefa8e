"""Simulating an experiment before it is played."""

from dataclasses import dataclass

import numpy as np

from acvd.experiments.experiment import Experiment
from acvd.experiments.limits import check_table, limits_passed
from acvd.rig.model import Rig
from controller.compiled import Ints
from daq.drive import Drive
from sim.rig import specimen

_CHUNK = 50_000  # samples of response in memory at once
_RING_DOWN = 2  # of the longest period: the peak of a short pulse comes after it


@dataclass(frozen=True)
class Prediction:
    """Peak magnitudes in SI units, by signal: "damper_stroke_x", "table_disp_y"..."""

    peaks: dict[str, float]
    fail_safe_peaks: dict[str, float]  # if the fail-safe mode were held throughout
    warnings: list[str]


def predict(experiment: Experiment, rig: Rig) -> Prediction:
    """The response of the specimen as designed, and each limit that it would pass."""
    drive, fail_safe = experiment.drive, rig.supervisor.fail_safe_mode
    longest = max(damper.period(damper.longest_mode) for damper in rig.dampers())
    values = np.pad(drive.values, ((0, int(_RING_DOWN * longest / drive.dt)), (0, 0)))
    padded = Drive(drive.dt, values, drive.kind)
    table, modes = _course(experiment, padded, rig)
    peaks = _peaks(table, modes, rig)
    safe = _peaks(table, np.broadcast_to(rig.mode_index(fail_safe), values.shape), rig)

    warnings = list(experiment.details.get("notes", ()))
    if drive.kind == "acceleration" and table is padded:
        warnings += check_table(drive, rig, peaks)
    passed = dict(limits_passed(peaks, rig, with_warnings=True))
    warnings += passed.values()
    warnings += [
        f"in the fail-safe mode {fail_safe}, {text}"
        for key, text in limits_passed(safe, rig, with_warnings=False)
        if key not in passed
    ]
    return Prediction(peaks, safe, warnings)


def _course(experiment: Experiment, drive: Drive, rig: Rig) -> tuple[Drive, Ints]:
    """What moves the specimen, and the (sample, axis) mode that its valves are in."""
    building = rig.simulation.building is not None and rig.device.kind == "simulated"
    building &= drive.kind == "acceleration"
    if building or (rig.law.kind == "predictive" and not experiment.holds):
        from acvd.experiments.closed_loop import play

        loop = play(rig, drive)
        steps = np.arange(len(drive.values)) * drive.dt / loop.dt + 1e-6
        rows = np.minimum(steps.astype(np.intp), len(loop.modes) - 1)
        modes = loop.modes[rows]
        if building:  # the drive is the ground; the roof is taken as under automatic control
            roof = np.column_stack([loop.signals[f"table_accel_{axis}"] for axis in rig.axes])
            drive = Drive(drive.dt, roof[rows])
    elif not experiment.holds:
        from controller.law.bare import BareLaw

        modes = BareLaw(rig.dampers(), rig.law.settings(), drive.dt).process(drive.values).modes
    if experiment.holds:
        modes = np.empty(drive.values.shape, dtype=np.int64)
        for time, mode in experiment.holds:
            modes[round(time / drive.dt) :] = rig.mode_index(mode)
    lag = round(rig.simulation.valve_lag / drive.dt)
    return drive, np.pad(modes, ((lag, 0), (0, 0)), mode="edge")[: len(modes)]


def _peaks(drive: Drive, modes: Ints, rig: Rig) -> dict[str, float]:
    move = specimen.impose if drive.kind == "stroke" else specimen.shake
    peaks: dict[str, float] = {}
    for column, axis in enumerate(rig.axes):
        built = rig.specimen_of(axis)
        state, largest = np.zeros(specimen.STATE_SIZE), np.zeros(len(specimen.SIGNALS))
        for first in range(0, len(modes), _CHUNK):
            inputs = drive.values[first : first + _CHUNK, column].copy()
            dampings = np.array(built.damper.dampings)[modes[first : first + _CHUNK, column]]
            response = np.empty((len(inputs), len(specimen.SIGNALS)))
            steps = specimen.substeps(drive.dt)
            move(built.parameters(), state, inputs, dampings, drive.dt, steps, response)
            largest = np.maximum(largest, np.abs(response).max(axis=0))
        names = (f"{signal}_{axis}" for signal in specimen.SIGNALS)
        peaks |= zip(names, largest.tolist(), strict=True)
        pressure = peaks[f"damper_force_{axis}"] / rig.specimen.piston_area
        peaks |= {f"pressure_{chamber}_{axis}": pressure for chamber in (1, 2)}
    return peaks
