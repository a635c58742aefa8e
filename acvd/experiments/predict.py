"""Simulating an experiment before it is played."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from acvd.experiments.experiment import Experiment
from acvd.rig.model import Rig
from controller.compiled import Ints
from controller.supervisor.narrator import readable
from daq.arrays import Floats
from daq.drive import Drive
from sim.motions.motion import Motion
from sim.motions.table import table_demand
from sim.rig import specimen

_CHUNK = 50_000  # samples of response in memory at once
_RING_DOWN = 2  # of the longest period: the peak of a short pulse comes after it
_SHORT = {"displacement": "disp", "velocity": "vel", "acceleration": "accel"}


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
    peaks = _peaks(padded, _modes(experiment, values, rig), rig)
    safe = _peaks(padded, np.broadcast_to(rig.mode_index(fail_safe), values.shape), rig)

    warnings = list(experiment.details.get("notes", ()))
    if drive.kind == "acceleration":
        warnings += _check_table(drive, rig, peaks)
    passed = dict(_passed(peaks, rig, with_warnings=True))
    warnings += passed.values()
    warnings += [
        f"in the fail-safe mode {fail_safe}, {text}"
        for key, text in _passed(safe, rig, with_warnings=False)
        if key not in passed
    ]
    return Prediction(peaks, safe, warnings)


def _modes(experiment: Experiment, values: Floats, rig: Rig) -> Ints:
    """(sample, axis): the mode that the valves are in."""
    dt = experiment.drive.dt
    if experiment.holds:
        modes = np.full(values.shape, rig.mode_index(experiment.holds[0][1]))
        for time, mode in experiment.holds[1:]:
            modes[round(time / dt) :] = rig.mode_index(mode)
    else:
        from controller.law.bare import BareLaw

        modes = BareLaw(rig.dampers(), rig.law.settings(), dt).process(values).modes
    lag = round(rig.simulation.valve_lag / dt)
    return np.pad(modes, ((lag, 0), (0, 0)), mode="edge")[: len(values)]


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


def _check_table(drive: Drive, rig: Rig, peaks: dict[str, float]) -> Iterator[str]:
    """Also adds the table's own peaks to ``peaks``."""
    for axis, accel in zip(rig.axes, drive.values.T, strict=True):
        asked = table_demand(Motion(axis, drive.dt, accel), rig.table)
        for demand in asked.demands:
            peaks[f"table_{_SHORT[demand.quantity]}_{axis}"] = demand.peak
            if demand.exceeded:
                drifts = asked.drifts and demand is asked.displacement
                yield (
                    f"the table's {demand.quantity} in {axis} would reach "
                    f"{readable(demand.peak, demand.unit)}, past its limit of "
                    + readable(demand.limit, demand.unit)
                    + (
                        ": the motion drifts, which `acvd motion --highpass` cures"
                        if drifts
                        else ""
                    )
                )
        output = rig.axes[axis].drive
        if output and (volts := asked.acceleration.peak / output.gain) > output.max_volts:
            yield f"the drive of {axis} would need {volts:.3g} V, past its {output.max_volts:g} V"
    if np.abs(drive.values).max() <= rig.supervisor.threshold:
        yield (
            f"the motion never passes the threshold of {rig.supervisor.threshold:g} m/s^2, so it "
            "will neither trigger a recording nor start automatic control: check unit and scale"
        )


def _passed(peaks: dict[str, float], rig: Rig, with_warnings: bool) -> Iterator[tuple[str, str]]:
    """A key and a sentence for each limit and sensor range that ``peaks`` pass."""
    for name, unit in rig.calibration.units.items():
        channel = rig.channels.get(name)
        peak = peaks.get((channel and channel.measures) or name)
        if peak is None:
            continue
        reach = f"{name} would reach {readable(peak, unit)}"
        trip, warning = rig.level(name, "trip"), rig.level(name, "warning")
        if trip and peak > trip:
            yield f"trip:{name}", f"{reach}, past its trip level of {readable(trip, unit)}"
        elif with_warnings and warning and peak > warning:
            yield f"warning:{name}", f"{reach}, past its warning level of {readable(warning, unit)}"
        if channel:
            ends = [channel.bias + channel.gain * volts for volts in channel.usable_volts]
            # A pressure only rises. Any other signal may peak to either side.
            span = max(ends) if unit == "Pa" else min(map(abs, ends))
            if peak > span and max(ends) > 0 and (unit == "Pa" or min(ends) < 0):
                yield f"range:{name}", f"{reach}, past its sensor's {readable(span, unit)}"
