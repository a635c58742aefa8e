"""Each mode's damping coefficient, from the measured force and stroke alone.

Over a short interval in one mode, the stroke grows by

    Δs = ∫(F − f·sign F) dt / c + ΔF / k_series

while the force F exceeds the friction f. That is linear in 1/c, needs no mass or rubber
stiffness, and has the noisy signal, the stroke, on the side where noise causes no bias.
"""

import math

import numpy as np

from acvd.validation.check import Estimate
from acvd.validation.model import AxisModel, Stretch
from daq.arrays import Floats

JUDGED_WITHIN = 0.04  # the largest relative standard error that supports a verdict
_LEAST_INTERVALS = 10
_INTERVALS_A_PERIOD = 12
# The regressors, then the stroke. All after the first absorb what the rig file has wrong.
_VISCOUS, _OFFSET, _SPRING, _FRICTION, _STROKE = range(5)


def can_regress(model: AxisModel) -> bool:
    return model.has("damper_force") and model.has("damper_stroke")


def regress(model: AxisModel) -> dict[str, Estimate]:
    nominal = model.specimen.damper.dampings
    products = np.zeros((len(nominal), 5, 5))
    for stretch in model.stretches() if can_regress(model) else ():
        modes, rows = _intervals(model, stretch)
        for mode in np.unique(modes):
            products[mode] += rows[modes == mode].T @ rows[modes == mode]
    estimates = map(_solve, products, nominal)
    return {name: e for name, e in zip(model.rig.modes, estimates, strict=True) if e}


def _intervals(model: AxisModel, stretch: Stretch) -> tuple[Floats, Floats]:
    """The mode and the terms of each usable interval."""
    damper, friction, dt = model.specimen.damper, model.specimen.friction, model.traces.dt
    length = max(1, round(damper.period(damper.shortest_mode) / _INTERVALS_A_PERIOD / dt))
    force, stroke = (model.measured(stretch, q) for q in ("damper_force", "damper_stroke"))
    applied = stretch.trace.applied[list(model.traces.rig.axes).index(model.axis)]
    # The oil may follow the drive voltage by as much as the switching time.
    wait = math.ceil(model.rig.specimen.switching_time / dt)
    changes = np.cumsum(np.diff(applied, prepend=applied[0]) != 0)
    spoilt = np.cumsum(~(stretch.moving & np.isfinite(force + stroke)) | (applied < 0))
    a = np.arange(wait + 1, len(force) - length, length)
    a = a[(changes[a + length] == changes[a - wait]) & (spoilt[a + length] == spoilt[a - 1])]
    b = a + length
    force = np.nan_to_num(force)
    sliding = np.sign(force) * (np.abs(force) > friction)

    def integral(values: Floats) -> Floats:
        total: Floats = (np.cumsum(values) - values / 2) * dt
        return np.asarray(total[b] - total[a])

    terms = [integral(force * np.abs(sliding) - friction * sliding), np.ones(len(a))]
    terms += [force[b] - force[a], integral(sliding), stroke[b] - stroke[a]]
    return applied[a], np.column_stack(terms)


def _solve(products: Floats, nominal: float) -> Estimate | None:
    count = products[_OFFSET, _OFFSET]
    if count < _LEAST_INTERVALS or not (np.diag(products) > 0).all():
        return None
    scale = np.sqrt(np.diag(products))
    unit = products / np.outer(scale, scale)
    for terms in (_FRICTION + 1, _FRICTION):  # weak shaking cannot tell friction from damping
        inverse = np.linalg.inv(unit[:terms, :terms] + 1e-12 * np.eye(terms))
        slopes = inverse @ unit[:terms, _STROKE]
        variance = max(0.0, 1 - slopes @ unit[:terms, _STROKE]) / (count - terms)
        error = math.sqrt(variance * abs(inverse[_VISCOUS, _VISCOUS]))
        if error < JUDGED_WITHIN * slopes[_VISCOUS]:
            value = float(scale[_VISCOUS] / (slopes[_VISCOUS] * scale[_STROKE]))
            return Estimate(value, value * error / float(slopes[_VISCOUS]), nominal)
    return None
