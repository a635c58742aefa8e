"""The one compiled implementation of the predictive law. Axes are the first index of the state.

Strokes are positive when the upper body moves in the positive direction, and the damper's force
is positive while its stroke grows. The plant's state is z = [q, q̇, x, ẋ, x']: the first mode's
roof displacement, and the mass and the frame relative to the roof.
"""

from typing import NamedTuple

from controller.compiled import Floats, Ints, kernel

PLANT = 5
MASS, FRAME_MASS, LOWER, UPPER, MODAL_MASS, FORCE_ALLOWED = range(6)
_TINY = 1e-100  # a decaying filter would otherwise end among slow subnormal numbers
_JUMP_MARGIN = 1.4  # the plant leaves out the frame's mass, so its speed is only roughly known
_SAVED_SWITCHES = 6.0  # the most that a quiet spell can put by


class PredictiveModel(NamedTuple):
    filters: Floats  # (period, n + 1, n + 2) [state, accel, roof force] to [state, innovation]
    plants: Floats  # (axis, period, mode, 5, 5) one interval in that mode
    costs: Floats  # (axis, period, mode, 5, 5) cost-to-go of holding that mode
    dampers: Floats  # (axis, 6) MASS to FORCE_ALLOWED
    dampings: Floats  # (axis, mode)
    first_mode: Ints  # (axis,)
    softest_mode: Ints  # (axis,)
    interval: int  # samples between decisions
    dt: float
    observer: float  # rad/s
    forgetting: float  # of the misfit, each interval
    smoothing: float  # of the innovations, each interval
    switch_gain: float  # the share of the cost that a switch must save
    allowance: float  # switches earned each interval


class PredictiveState(NamedTuple):
    samples: Ints  # (axis,) since the restart
    mode: Ints  # (axis,)
    period: Ints  # (axis,) index of the period that fits best
    pending: Ints  # (axis, lag + 1) the mode now acting, then commands yet to act
    credit: Floats  # (axis,) switches in hand
    mass: Floats  # (axis, 2) the mass's position and velocity
    sums: Floats  # (axis, 2) acceleration and roof force over this interval
    estimates: Floats  # (axis, period, n + 2) each filter's state and inputs
    misfits: Floats  # (axis, period, 2) smoothed innovation, and its fading sum of squares
    work: Floats  # (axis, 2, n + 2) scratch


@kernel
def restart(model: PredictiveModel, state: PredictiveState, axis: int) -> None:
    """Forget the building, and start in the shortest-period mode."""
    state.samples[axis] = 0
    state.mode[axis] = model.first_mode[axis]
    state.period[axis] = 0
    state.pending[axis] = model.first_mode[axis]
    state.credit[axis] = 1.0
    state.mass[axis] = 0.0
    state.sums[axis] = 0.0
    state.estimates[axis] = 0.0
    state.misfits[axis] = 0.0
    state.work[axis] = 0.0


@kernel
def step(
    model: PredictiveModel,
    state: PredictiveState,
    axis: int,
    accel: float,
    lower_stroke: float,
    damper_stroke: float,
    damper_force: float,
    may_switch: bool,
) -> bool:
    """Take one sample. True if a decision fell on it; the decision is ``state.mode[axis]``."""
    m, k, upper = model.dampers[axis, MASS], model.dampers[axis, LOWER], model.dampers[axis, UPPER]
    # The mass's velocity: its equation of motion, corrected by the measured strokes.
    x, v, w, dt = state.mass[axis, 0], state.mass[axis, 1], model.observer, model.dt
    change = -dt * (accel + (upper * damper_stroke + damper_force) / m)
    x += dt * (v + change / 2)
    error = lower_stroke + damper_stroke - x
    state.mass[axis, 0] = _flush(x + 1.4 * w * dt * error)
    state.mass[axis, 1] = _flush(v + change + w * w * dt * error)

    state.sums[axis, 0] += accel
    state.sums[axis, 1] += k * lower_stroke / model.dampers[axis, MODAL_MASS]
    state.samples[axis] += 1
    if state.samples[axis] % model.interval:
        return False
    _estimate(model, state, axis)
    pending = state.pending[axis]
    pending[len(pending) - 1] = state.mode[axis]  # the supervisor may have overruled the last one
    for i in range(len(pending) - 1):
        pending[i] = pending[i + 1]
    state.credit[axis] = min(state.credit[axis] + model.allowance, _SAVED_SWITCHES)
    if may_switch:
        _decide(model, state, axis, lower_stroke)
    return True


@kernel
def _flush(value: float) -> float:
    return 0.0 if abs(value) < _TINY else value


@kernel
def _multiply(matrix: Floats, vector: Floats, result: Floats) -> None:
    for i in range(matrix.shape[0]):
        total = 0.0
        for j in range(matrix.shape[1]):
            total += matrix[i, j] * vector[j]
        result[i] = total


@kernel
def _estimate(model: PredictiveModel, state: PredictiveState, axis: int) -> None:
    """Step a Kalman filter for each period, and pick the one that predicts the roof best."""
    n, new = model.filters.shape[1] - 1, state.work[axis, 0]
    least = 0.0
    for period in range(len(model.filters)):
        estimate, misfit = state.estimates[axis, period], state.misfits[axis, period]
        estimate[n] = state.sums[axis, 0] / model.interval
        estimate[n + 1] = state.sums[axis, 1] / model.interval
        _multiply(model.filters[period], estimate, new)
        for i in range(n):
            estimate[i] = _flush(new[i])
        misfit[0] = _flush(model.smoothing * misfit[0] + new[n])
        misfit[1] = _flush(model.forgetting * misfit[1] + misfit[0] * misfit[0])
        if period == 0 or misfit[1] < least:
            least, state.period[axis] = misfit[1], period
    state.sums[axis] = 0.0


@kernel
def _decide(model: PredictiveModel, state: PredictiveState, axis: int, lower_stroke: float) -> None:
    """Try each mode for one interval, followed by the best mode held for good."""
    period, held, softest = state.period[axis], state.mode[axis], model.softest_mode[axis]
    plants, estimate = model.plants[axis, period], state.estimates[axis, period]
    z, after = state.work[axis, 0], state.work[axis, 1]
    z[0], z[1], z[4] = estimate[0], estimate[1], lower_stroke
    z[2], z[3] = state.mass[axis, 0], state.mass[axis, 1]
    for i in range(state.pending.shape[1] - 1):  # to the moment when this command will act
        _multiply(plants[state.pending[axis, i]], z, after)
        z, after = after, z

    moving = state.pending[axis, 0] != held  # a valve is left to finish its travel
    best, least = -1, 0.0
    for mode in range(len(plants)):
        # One switch is always kept in hand, to open the valves if the force nears its limit.
        if mode != held and (moving or state.credit[axis] < (1.0 if mode == softest else 2.0)):
            continue
        _multiply(plants[mode], z, after)
        force = _damper_force(model, axis, after)
        if model.dampers[axis, FRAME_MASS] > 0:
            # The frame cannot change speed at once, so the force jumps with the coefficient.
            jump = model.dampings[axis, mode] / model.dampings[axis, held]
            force = max(
                force, (_JUMP_MARGIN if jump > 1 else 1.0) * jump * _damper_force(model, axis, z)
            )
        if mode != softest and force > model.dampers[axis, FORCE_ALLOWED]:
            continue
        cost = _least_cost(model.costs[axis, period], after)
        if mode != held:
            cost *= 1 + model.switch_gain
        if best < 0 or cost < least or (cost == least and mode == held):
            best, least = mode, cost
    if best < 0:
        best = softest
    if best != held:
        state.credit[axis] -= 1.0
        state.mode[axis] = best


@kernel
def _damper_force(model: PredictiveModel, axis: int, z: Floats) -> float:
    lower, upper = model.dampers[axis, LOWER], model.dampers[axis, UPPER]
    return float(abs(lower * z[4] - upper * (z[2] - z[4])))


@kernel
def _least_cost(costs: Floats, z: Floats) -> float:
    least = 0.0
    for mode in range(len(costs)):
        cost = 0.0
        for i in range(PLANT):
            for j in range(PLANT):
                cost += z[i] * costs[mode, i, j] * z[j]
        if mode == 0 or cost < least:
            least = cost
    return least
