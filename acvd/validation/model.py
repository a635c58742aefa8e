"""One axis of the specimen model, driven by what a run measured."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from acvd.rig.load import load_rig
from acvd.rig.model import Rig
from acvd.runs.labels import SOURCE_RIG, is_imported, is_imposed
from acvd.runs.run import Run
from acvd.validation.traces import Trace, Traces
from daq.arrays import Floats
from daq.drive import DriveKind
from daq.errors import InputError
from sim.rig.mechanics import Mechanics
from sim.rig.specimen import SIGNALS, Specimen

Mask = NDArray[np.bool_]
_FORGOTTEN_AFTER = 3.5  # time constants of the slowest decay, for an unknown initial state
_AT_REST = 0.03  # of a signal's peak
_SMOOTHING = np.array([1, 3, 4, 3, 1]) / 12  # of an imposed stroke, which is differentiated


@dataclass(frozen=True)
class Stretch:
    """Rows in which the model's input is known."""

    trace: Trace
    drive: Floats
    modes: NDArray[np.int16]
    fresh: bool  # the model starts again from rest
    moving: Mask  # the input passed the threshold not long before
    comparable: Mask  # moving, in a known mode, and past any unknown initial state


def model_rig(run: Run, rig: Rig | None) -> Rig:
    """The rig whose specimen is to stand for the run's."""
    if rig is None:
        return load_rig(run.folder / SOURCE_RIG) if is_imported(run) else run.rig
    if list(rig.modes) != list(run.rig.modes) or not run.rig.axes.keys() <= rig.axes.keys():
        raise InputError(
            f"--rig must have the run's axes ({', '.join(run.rig.axes)}) "
            f"and modes ({', '.join(run.rig.modes)})"
        )
    return rig


def with_dampings(specimen: Specimen, dampings: list[float]) -> Specimen:
    return replace(specimen, damper=replace(specimen.damper, dampings=tuple(dampings)))


def spans(mask: Mask) -> list[list[int]]:
    """The start and end of each run of True."""
    edges: list[list[int]] = (
        np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2).tolist()
    )
    return edges


class AxisModel:
    def __init__(self, traces: Traces, axis: str, rig: Rig) -> None:
        self.traces, self.axis, self.rig = traces, axis, rig
        self.specimen = rig.specimen_of(axis)
        self.imposed = is_imposed(traces.run)
        d, threshold = self.specimen.damper, traces.rig.supervisor.threshold
        # What the threshold would do if it were steady: the scale of "hardly moving".
        force = threshold * d.mass
        length = force * (1 / d.lower_stiffness + 1 / d.upper_stiffness)
        self.floors = dict(zip(SIGNALS, [threshold] * 2 + [length] * 3 + [force], strict=True))
        self.input = "damper_stroke" if self.imposed else "table_accel"
        responses = ["damper_force"] if self.imposed else SIGNALS[1:]
        self.outputs = [q for q in responses if self.has(q) and self.has(self.input)]
        modes = range(len(d.dampings))
        slowest = max(d.period(m) / (math.tau * d.damping_ratio(m)) for m in modes)
        self.settling = math.ceil((0.2 if self.imposed else _FORGOTTEN_AFTER * slowest) / traces.dt)

    def has(self, quantity: str) -> bool:
        return f"{quantity}_{self.axis}" in self.traces.names

    def measured(self, stretch: Stretch, quantity: str) -> Floats:
        return self.traces.signal(stretch.trace, f"{quantity}_{self.axis}")

    def stretches(self, *, separate: bool = False) -> Iterator[Stretch]:
        """In order. If ``separate``, each starts from rest and can be simulated on its own."""
        column = list(self.traces.rig.axes).index(self.axis)
        threshold = self.floors[self.input] * (0.1 if self.imposed else 1)
        end, known_from, last_shaken, last_mode = None, 0, -math.inf, 0
        for whole in self.traces if self.has(self.input) else ():
            drive = self.traces.signal(whole, f"{self.input}_{self.axis}")
            for a, b in spans(np.isfinite(drive)):
                trace = whole.part(a, b)
                rows, applied = np.arange(trace.first, trace.end), trace.applied[column]
                if fresh := separate or trace.first != end:
                    known_from = trace.first + (0 if self._at_rest(trace) else self.settling)
                    last_mode = trace.commanded[column, 0]
                shaken = np.where(np.abs(drive[a:b]) > threshold, rows, last_shaken)
                shaken = np.maximum.accumulate(shaken)
                # Between two relays' switching the valves make no mode; the last one stands in.
                known = np.maximum.accumulate(np.where(applied >= 0, rows - trace.first, -1))
                modes = np.where(known >= 0, applied[known], last_mode).astype(np.int16)
                moving = rows - shaken <= self.settling
                comparable = moving & (applied >= 0) & (rows >= known_from)
                end, last_shaken, last_mode = trace.end, shaken[-1], modes[-1]
                yield Stretch(trace, self._smoothed(drive[a:b]), modes, fresh, moving, comparable)

    def _at_rest(self, trace: Trace) -> bool:
        for quantity in self.outputs:
            i = self.traces.names.index(f"{quantity}_{self.axis}")
            level = max(_AT_REST * self.traces.peaks[i], 0.1 * self.floors[quantity])
            level += self.specimen.friction * (quantity == "damper_force")
            if (np.abs(trace.values[i, :5]) > level).any():
                return False
        return True

    def _smoothed(self, drive: Floats) -> Floats:
        if not self.imposed or len(drive) < len(_SMOOTHING):
            return drive
        padded = np.pad(drive, len(_SMOOTHING) // 2, mode="reflect", reflect_type="odd")
        return np.convolve(padded, _SMOOTHING, mode="valid")

    def respond(self, mechanics: Mechanics, stretch: Stretch) -> Floats:
        """(SIGNALS, row). ``mechanics`` carries its state from each stretch to the next."""
        kind: DriveKind = "stroke" if self.imposed else "acceleration"
        if stretch.fresh:
            mechanics.rest_at(stretch.drive[0], kind)
        return mechanics.move(stretch.drive, mechanics.dampings[stretch.modes], kind).T
