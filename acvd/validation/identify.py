"""The specimen's parameters, by least squares on the model's response to the measured input."""

import heapq
import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from acvd.validation import uncertainty
from acvd.validation.check import Estimate
from acvd.validation.model import AxisModel, Stretch
from daq.arrays import Floats
from sim.rig.mechanics import Mechanics
from sim.rig.specimen import SIGNALS, Specimen

_DETERMINED_WITHIN = 0.1  # relative standard error
_RANGE = 20.0  # a parameter is sought within this factor of the rig file's
_DRAWS = 24


@dataclass(frozen=True)
class Identified:
    specimen: Specimen
    # "lower_stiffness", "upper_stiffness", "friction" and "damping.<mode>", where determined.
    estimates: dict[str, Estimate]


def parameters(model: AxisModel) -> dict[str, float]:
    """The rig file's values."""
    d = model.specimen.damper
    return {
        "lower_stiffness": d.lower_stiffness,
        "upper_stiffness": d.upper_stiffness,
        **{f"damping.{mode}": c for mode, c in zip(model.rig.modes, d.dampings, strict=True)},
        "friction": model.specimen.friction,
    }


def strongest(model: AxisModel, each: int = 2) -> list[Stretch]:
    """The stretches with the most input in each mode: a bounded sample of a long run."""
    best: dict[int, list[tuple[float, int, Stretch]]] = {}
    for stretch in model.stretches(separate=True):
        energies = np.bincount(stretch.modes, stretch.drive**2 * stretch.comparable)
        for mode in np.flatnonzero(energies).tolist():
            entry = (energies[mode], stretch.trace.first, stretch)
            best[mode] = heapq.nlargest(each, [*best.get(mode, ()), entry])
    chosen = {first: stretch for entries in best.values() for _, first, stretch in entries}
    return [chosen[first] for first in sorted(chosen)]


def identify(model: AxisModel, only: Collection[str] | None = None) -> Identified:
    """Fits every parameter, or ``only`` some. Those that the run cannot determine stay as given."""
    stretches = strongest(model) if model.outputs else []
    modes = list(model.rig.modes)
    seen = {f"damping.{modes[m]}" for s in stretches for m in np.unique(s.modes[s.comparable])}
    others = {"friction"} if model.imposed else {"friction", "lower_stiffness", "upper_stiffness"}
    free = [n for n in parameters(model) if n in seen | others and (only is None or n in only)]
    problem = _Problem(model, stretches) if stretches else None
    while problem and free:
        estimates = problem.solve(free)
        doubts = {n: e.uncertainty / problem.size(n, e.value) for n, e in estimates.items()}
        if doubts[worst := max(free, key=doubts.__getitem__)] < _DETERMINED_WITHIN:
            values = {name: estimate.value for name, estimate in estimates.items()}
            return Identified(problem.specimen(values), estimates)
        free.remove(worst)
    return Identified(model.specimen, {})


class _Problem:
    def __init__(self, model: AxisModel, stretches: list[Stretch]) -> None:
        self._model, self._stretches, self._nominal = model, stretches, parameters(model)
        self._rows = [SIGNALS.index(quantity) for quantity in model.outputs]
        measured = np.hstack(
            [[model.measured(s, q)[s.comparable] for q in model.outputs] for s in stretches]
        )
        self._valid = np.isfinite(measured)
        self._measured = np.nan_to_num(measured)
        floors = [0.1 * model.floors[quantity] for quantity in model.outputs]
        self._scales = np.maximum(np.sqrt(np.mean(self._measured**2, axis=1)), floors)[:, None]

    def size(self, name: str, value: float) -> float:
        """The scale of a parameter. Friction may be zero, so its scale has a floor."""
        return max(value, self._model.floors["damper_force"] / 4) if name == "friction" else value

    def specimen(self, values: dict[str, float]) -> Specimen:
        lower, upper, *dampings, friction = (self._nominal | values).values()
        specimen = self._model.specimen
        damper = replace(
            specimen.damper, lower_stiffness=lower, upper_stiffness=upper, dampings=tuple(dampings)
        )
        return replace(specimen, damper=damper, friction=friction)

    def solve(self, free: list[str]) -> dict[str, Estimate]:
        from scipy.optimize import least_squares

        sizes = np.array([self.size(name, self._nominal[name]) for name in free])
        lowest = np.array([0 if name == "friction" else 1 / _RANGE for name in free])

        def residuals(x: Floats, stretches: list[Stretch] = self._stretches) -> Floats:
            specimen = self.specimen(dict(zip(free, (x * sizes).tolist(), strict=True)))
            mechanics = Mechanics(specimen, self._model.traces.dt)
            responses = [self._model.respond(mechanics, s)[:, s.comparable] for s in stretches]
            misfit = (np.hstack(responses)[self._rows] - self._measured) * self._valid
            return np.asarray((misfit / self._scales).ravel())

        start = np.array([self._nominal[name] for name in free]) / sizes
        found = least_squares(
            residuals, np.maximum(start, 0.2), bounds=(lowest, _RANGE), ftol=1e-5,
            diff_step=np.full(len(free), 1e-4), xtol=1e-5, max_nfev=30,
        )  # fmt: skip
        jacobian, signals = np.asarray(found.jac), len(self._rows)
        changes = (residuals(found.x, noisy) - found.fun for noisy in self._with_noise())
        errors = np.maximum(
            uncertainty.from_noise(jacobian, found.fun, changes),
            uncertainty.from_blocks(jacobian, found.fun, signals, self._model.settling // 2),
        )
        errors[(found.x > 0.99 * _RANGE) | (found.x < 1.01 * lowest)] = np.inf
        return {
            name: Estimate(float(x * size), float(error * size), self._nominal[name])
            for name, x, error, size in zip(free, found.x, errors, sizes, strict=True)
        }

    def _with_noise(self) -> Iterator[list[Stretch]]:
        """The stretches with a little noise on their input, and the offset that it would leave."""
        model, random = self._model, np.random.default_rng(0)
        size = 0.05 * model.floors[model.input] * (0.1 if model.imposed else 1)
        averaged = model.traces.rig.supervisor.offset_time / model.traces.dt
        for _ in range(_DRAWS):
            offset = random.normal(0, size / math.sqrt(averaged))
            yield [
                replace(s, drive=s.drive + random.normal(offset, size, len(s.drive)))
                for s in self._stretches
            ]
