"""The predictive law inside the supervisor.

A rig that does not use it passes None, and numba then compiles none of it.
"""

from typing import NamedTuple

from controller.compiled import Floats, Ints, kernel
from controller.predictive import kernel as law


class Predictor(NamedTuple):
    law: law.PredictiveModel
    inputs: Ints  # (axis, 3) the signals that are its lower stroke, damper stroke and force


@kernel
def restart(model: Predictor | None, state: law.PredictiveState | None, axis: int) -> None:
    if model is not None and state is not None:
        law.restart(model.law, state, axis)


@kernel
def step(
    model: Predictor | None,
    state: law.PredictiveState | None,
    axis: int,
    accel: float,
    signals: Floats,
    mode: int,
    may_switch: bool,
) -> int:
    """The mode to command after ``mode``, or -1 if the rig has no predictive law."""
    if model is None:
        return -1
    if state is None:
        return -1
    lower, upper, force = model.inputs[axis, 0], model.inputs[axis, 1], model.inputs[axis, 2]
    state.mode[axis] = mode  # an operator may have changed it
    law.step(
        model.law, state, axis, accel, signals[lower], signals[upper], signals[force], may_switch
    )
    return int(state.mode[axis])
