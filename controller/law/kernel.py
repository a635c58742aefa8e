"""The one compiled implementation of the law. Axes are the first index of every array."""

from typing import NamedTuple

from controller.compiled import Floats, Ints, inlined, kernel

_TINY = 1e-150  # a decaying filter would otherwise end among slow subnormal numbers
_Four = tuple[float, float, float, float]


class LawModel(NamedTuple):
    lowpass: Floats  # (3, 5) first-order-hold step; the output is state 0
    steps: Floats  # (axis, mode, 4, 6) first-order-hold step of each virtual TMD
    outputs: Floats  # (axis, mode, 4) state to damper velocity, or to momentum
    weights: Floats  # (axis, mode) sum of the integrand to index
    first_mode: Ints  # (axis,)
    window: int  # samples
    window_step: int  # samples
    input_energy: bool


class LawState(NamedTuple):
    samples: Ints  # (axis,) since the restart
    mode: Ints  # (axis,)
    lowpass: Floats  # (axis, 4) three filter states and the last input
    tmds: Floats  # (axis, mode, 4, open window)
    sums: Floats  # (axis, mode, open window)
    indices: Floats  # (axis, mode) at the latest window end, J
    recent: Floats  # (axis, W_B/W_D) the largest index at each earlier window end


@kernel
def restart(model: LawModel, state: LawState, axis: int) -> None:
    """Make the next sample time zero, in the shortest-period mode."""
    state.samples[axis] = 0
    state.mode[axis] = model.first_mode[axis]
    state.lowpass[axis] = 0.0
    state.tmds[axis] = 0.0
    state.sums[axis] = 0.0
    state.indices[axis] = 0.0
    state.recent[axis] = 0.0


@inlined
def step(model: LawModel, state: LawState, axis: int, accel: float, may_switch: bool) -> bool:
    """Take one sample of base acceleration. True if a window ended on it.

    The decision is ``state.mode[axis]``.
    """
    count = state.samples[axis]
    state.samples[axis] = count + 1
    lowpass = state.lowpass[axis]
    if count == 0:
        lowpass[3] = accel
        return False
    before = lowpass[0]
    _filter(model.lowpass, lowpass, accel)
    _advance(model, state, axis, before, lowpass[0])

    slots = state.sums.shape[2]
    age = count - model.window
    ended = age >= 0 and age % model.window_step == 0
    if ended:
        _decide(model, state, axis, age // model.window_step, may_switch)
    if count % model.window_step == 0:
        slot = (count // model.window_step) % slots
        state.tmds[axis, :, :, slot] = 0.0
        state.sums[axis, :, slot] = 0.0
    return bool(ended)


@inlined
def _filter(g: Floats, z: Floats, accel: float) -> None:
    z0, z1, z2, last = z[0], z[1], z[2], z[3]
    for i in range(3):
        value = g[i, 0] * z0 + g[i, 1] * z1 + g[i, 2] * z2 + g[i, 3] * last + g[i, 4] * accel
        z[i] = 0.0 if abs(value) < _TINY else value
    z[3] = accel


@inlined
def _advance(model: LawModel, state: LawState, axis: int, before: float, now: float) -> None:
    for mode in range(state.sums.shape[1]):
        g, out = model.steps[axis, mode], _four(model.outputs[axis, mode])
        x, sums = state.tmds[axis, mode], state.sums[axis, mode]
        # As tuples they stay in registers; the compiler cannot know that x never overlaps g.
        g0, g1, g2, g3 = _four(g[0]), _four(g[1]), _four(g[2]), _four(g[3])
        u0 = g[0, 4] * before + g[0, 5] * now
        u1 = g[1, 4] * before + g[1, 5] * now
        u2 = g[2, 4] * before + g[2, 5] * now
        u3 = g[3, 4] * before + g[3, 5] * now
        for slot in range(len(sums)):
            z = x[0, slot], x[1, slot], x[2, slot], x[3, slot]
            z = _dot(g0, z) + u0, _dot(g1, z) + u1, _dot(g2, z) + u2, _dot(g3, z) + u3
            x[0, slot], x[1, slot], x[2, slot], x[3, slot] = z
            y = _dot(out, z)
            sums[slot] += y * (now if model.input_energy else y)


@inlined
def _four(row: Floats) -> _Four:
    return row[0], row[1], row[2], row[3]


@inlined
def _dot(a: _Four, b: _Four) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]


@kernel
def _decide(model: LawModel, state: LawState, axis: int, number: int, may_switch: bool) -> None:
    slot = number % state.sums.shape[2]
    indices, recent = state.indices[axis], state.recent[axis]
    best = 0
    for mode in range(len(indices)):
        y = 0.0
        for i in range(4):
            y += model.outputs[axis, mode, i] * state.tmds[axis, mode, i, slot]
        last = y * (state.lowpass[axis, 0] if model.input_energy else y)
        # Trapezoid rule; the integrand is zero at the window's first sample.
        indices[mode] = model.weights[axis, mode] * (state.sums[axis, mode, slot] - last / 2)
        if indices[mode] > indices[best]:
            best = mode
    to_beat = 0.0
    for earlier in recent:
        to_beat = max(to_beat, earlier)
    if may_switch and indices[best] > to_beat:  # (4.3.5)
        state.mode[axis] = best
    if len(recent):
        recent[number % len(recent)] = indices[best]


@kernel
def run(model: LawModel, state: LawState, accel: Floats, modes: Ints, indices: Floats) -> int:
    """Step through (sample, axis) input. Fills ``indices`` by window; returns how many ended."""
    ends = 0
    for sample in range(accel.shape[0]):
        ended = False
        for axis in range(accel.shape[1]):
            ended = step(model, state, axis, accel[sample, axis], True)
            modes[sample, axis] = state.mode[axis]
            if ended:
                for mode in range(indices.shape[2]):
                    indices[ends, axis, mode] = state.indices[axis, mode]
        ends += ended
    return ends
