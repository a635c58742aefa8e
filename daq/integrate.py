"""Velocity and displacement from acceleration, and corrections that control where they end."""

from collections.abc import Callable

import numpy as np

from daq.arrays import Floats


def integrate(accel: Floats, dt: float) -> tuple[Floats, Floats]:
    """Velocity and displacement from rest, by the trapezoidal rule along the last axis."""
    velocity = _running_sum(accel, dt)
    return velocity, _running_sum(velocity, dt)


def _running_sum(values: Floats, dt: float) -> Floats:
    return (np.cumsum(values, axis=-1) - (values + values[..., :1]) / 2) * dt


def steered(
    accel: Floats, dt: float, weight: Floats, velocity: float = 0.0, displacement: float = 0.0
) -> Floats:
    """``accel`` plus ``weight`` times the straight line that makes it end in the given state."""
    shapes = np.stack([weight, weight * np.linspace(-1, 1, len(weight))])
    ends = np.array([series[:, -1] for series in integrate(np.vstack([shapes, accel]), dt)])
    missing = np.array([velocity, displacement]) - ends[:, 2]
    return np.asarray(accel + np.linalg.lstsq(ends[:, :2], missing)[0] @ shapes, dtype=np.float64)


def resting(weight: Floats, dt: float) -> Callable[[Floats], Floats]:
    """A correction by ``weight`` times a cubic: the one that ends at rest and strays least."""
    place = np.linspace(-1, 1, len(weight))
    # These end at rest themselves, so any amount of them can be added.
    free = np.stack([steered(weight * place**power, dt, weight) for power in (2, 3)])
    projection = np.linalg.pinv(integrate(free, dt)[1].T)

    def correct(accel: Floats) -> Floats:
        rested = steered(accel, dt, weight)
        return np.asarray(rested - (projection @ integrate(rested, dt)[1]) @ free, np.float64)

    return correct
