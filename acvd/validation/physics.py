"""The specimen model, fed the measured table acceleration, against the measured response."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from acvd.rig.model import Rig
from acvd.validation.check import Check, Estimate
from acvd.validation.damping import JUDGED_WITHIN, can_regress, regress
from acvd.validation.identify import identify
from acvd.validation.model import AxisModel, Stretch, with_dampings
from acvd.validation.traces import Traces
from daq.arrays import Floats
from daq.display import readable
from sim.rig.mechanics import Mechanics
from sim.rig.specimen import SIGNALS, Specimen

_NOISE = 0.1  # of AxisModel.floors: a difference this small is never a failure
_OPPOSED = -0.5  # the correlation below which a sensor counts as reversed
_WORDS = {"mass_disp": "displacement", "damper_force": "force", "mass_accel": "acceleration"}

Observer = Callable[[AxisModel, Stretch, Floats], None]


@dataclass
class AxisPhysics:
    # RMS difference over measured RMS, by quantity: with the rig file's damping, and as fitted.
    errors: dict[str, float] = field(default_factory=dict)
    fitted_errors: dict[str, float] = field(default_factory=dict)
    damping: dict[str, Estimate] = field(default_factory=dict)
    reversed_sensors: list[str] = field(default_factory=list)


@dataclass(kw_only=True)
class PhysicsCheck(Check):
    band: float
    axes: dict[str, AxisPhysics] = field(default_factory=dict)


@dataclass
class Sums:
    """Sums of products of a measured signal and the model's."""

    count: int = 0
    measured: float = 0.0
    modelled: float = 0.0
    cross: float = 0.0

    def add(self, measured: Floats, modelled: Floats) -> None:
        if not (valid := np.isfinite(measured)).all():
            measured, modelled = measured[valid], modelled[valid]
        self.count += len(measured)
        self.measured += float(np.square(measured).sum())
        self.modelled += float(np.square(modelled).sum())
        self.cross += float((measured * modelled).sum())

    @property
    def difference(self) -> float:
        """RMS."""
        return math.sqrt(max(0, self.measured - 2 * self.cross + self.modelled) / self.count)

    @property
    def error(self) -> float:
        return self.difference / math.sqrt(max(self.measured, 1e-30) / self.count)

    @property
    def correlation(self) -> float:
        return self.cross / math.sqrt(max(self.measured * self.modelled, 1e-60))


def check_physics(
    traces: Traces, rig: Rig, tolerance: float, observer: Observer | None = None
) -> PhysicsCheck:
    """``observer`` is shown the response of the rig file's model, stretch by stretch."""
    band = rig.specimen.damping_tolerance
    check = PhysicsCheck(
        tolerance=f"each mode's fitted damping within ±{band * 100:g}% of the rig file's; "
        f"with it, model errors of {tolerance * 100:g}% or less",
        band=band,
        notes=traces.outages.notes(),
    )
    for axis in traces.rig.axes:
        check.axes[axis] = _check_axis(AxisModel(traces, axis, rig), check, tolerance, observer)
    errors = [e for found in check.axes.values() for e in found.fitted_errors.values()]
    deviations = [e.deviation for found in check.axes.values() for e in found.damping.values()]
    findings = [f"model error up to {max(errors):.1%}"] if errors else []
    findings += [f"damping up to {max(deviations, key=abs):+z.1%} off"] if deviations else []
    check.checked = bool(findings)
    check.finding = ", ".join(findings) or "no motion of the specimen was measured"
    return check


def compare(
    model: AxisModel, specimen: Specimen, observer: Observer | None = None
) -> dict[str, Sums]:
    """By signal: each measured response, and each sensor that one is the mean of."""
    sensors = _sensors(model)
    sums = {name: Sums() for name in sensors}
    mechanics = Mechanics(specimen, model.traces.dt)
    for stretch in model.stretches() if sensors else ():
        response = model.respond(mechanics, stretch)
        if observer:
            observer(model, stretch, response)
        rows = np.flatnonzero(stretch.comparable)
        for name, quantity in sensors.items():
            measured = model.traces.signal(stretch.trace, name)
            sums[name].add(measured[rows], response[SIGNALS.index(quantity), rows])
    return {name: found for name, found in sums.items() if found.count}


def _sensors(model: AxisModel) -> dict[str, str]:
    sensors: dict[str, str] = {}
    for quantity in model.outputs:
        name = f"{quantity}_{model.axis}"
        recipe = model.traces.rig.derived.get(name)
        parts = recipe.mean if recipe and recipe.mean and recipe.times == 1 else ()
        sensors |= dict.fromkeys((name, *parts), quantity)
    return sensors


def reversed_sensors(model: AxisModel, sums: dict[str, Sums]) -> list[str]:
    derived, quantities = model.traces.rig.derived, _sensors(model)
    found = [
        name
        for name, s in sums.items()
        if s.correlation < _OPPOSED and s.difference > _NOISE * model.floors[quantities[name]]
    ]
    # A derived signal is named only if none of its own terms is to blame.
    terms = {name: set(derived[name].terms) for name in derived}
    for name in terms:
        terms[name] = terms[name].union(*(terms.get(term, ()) for term in terms[name]))
    return [name for name in found if terms.get(name, set()).isdisjoint(found)]


def _check_axis(
    model: AxisModel, check: PhysicsCheck, tolerance: float, observer: Observer | None
) -> AxisPhysics:
    axis, sums = model.axis, compare(model, model.specimen, observer)
    measured = [q for q in model.outputs if f"{q}_{axis}" in sums]
    judged = [q for q in measured if q in ("mass_disp", "damper_force")]
    judged = judged or [q for q in measured if q == "mass_accel"]
    found = AxisPhysics(errors={q: sums[f"{q}_{axis}"].error for q in judged})
    if not judged:
        why = "it was not shaken for long enough" if model.outputs else "no response was measured"
        check.notes.append(f"axis {axis} is not checked against the model: {why}")
        return found
    found.reversed_sensors = reversed_sensors(model, sums)
    if found.reversed_sensors:  # then a fit would only blame the damper for it
        found.fitted_errors = found.errors
        names = ", ".join(found.reversed_sensors)
        if all(s.correlation < _OPPOSED for s in sums.values()):
            names = f"{model.input}_{axis}, or else of {names}"
        check.problems.append(f"wrong sign of {names}: it moves opposite to the model")
        return found

    found.damping = _dampings(model)
    for mode, estimate in found.damping.items():
        if abs(estimate.deviation) > check.band:
            check.problems.append(
                f"the damping of mode {mode} on axis {axis} is {estimate.deviation:+.0%} off, "
                f"outside its ±{check.band * 100:g}% band: {estimate.value / 1e3:.4g} kN·s/m "
                f"against {estimate.nominal / 1e3:.4g}"
            )
    if unused := [mode for mode in model.rig.modes if mode not in found.damping]:
        check.notes.append(
            f"axis {axis} shows too little of mode {', '.join(unused)} to judge its damping"
        )
    nominal = dict(zip(model.rig.modes, model.specimen.damper.dampings, strict=True))
    fitted = nominal | {mode: estimate.value for mode, estimate in found.damping.items()}
    sums = compare(model, with_dampings(model.specimen, list(fitted.values())))
    for quantity in judged:
        name = f"{quantity}_{axis}"
        found.fitted_errors[quantity] = error = sums[name].error
        if error <= tolerance:
            continue
        difference = readable(sums[name].difference, model.traces.rig.calibration.units[name])
        what = f"the {_WORDS[quantity]} {name} differs from the model by {error:.0%}"
        if sums[name].difference > _NOISE * model.floors[quantity]:
            check.problems.append(f"{what} ({difference} RMS), more than {tolerance * 100:g}%")
        else:
            check.notes.append(f"{what}, but {difference} RMS is within the sensors' noise")
    return found


def _dampings(model: AxisModel) -> dict[str, Estimate]:
    if can_regress(model):
        return regress(model)
    estimates = identify(model, [f"damping.{mode}" for mode in model.rig.modes]).estimates
    return {
        name.removeprefix("damping."): estimate
        for name, estimate in estimates.items()
        if estimate.uncertainty < JUDGED_WITHIN * estimate.value
    }
