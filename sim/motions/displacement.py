"""A displacement history as the acceleration that takes a table along it."""

import math

import numpy as np

from daq.arrays import Floats

_SHORTEST, _LONGEST = 0.5, 32.0  # s, of a run-up
_SPAN = 0.05  # s over which the first velocity is measured, since the numbers are rounded


def differentiated(places: Floats, dt: float) -> tuple[Floats, float]:
    """The acceleration from rest at zero, and the seconds of run-up that come before the history.

    Second differences add up to the history again exactly, so nothing drifts. A history that
    begins elsewhere, or already moving, needs the run-up.
    """
    inside = np.abs(np.diff(places, 2)).max(initial=0.0)
    run_up = np.zeros(0)
    if places[0] != 0 or abs(places[1]) > inside / 2:
        run_up = _run_up(places, dt, inside)
    accel = np.diff(np.concatenate([[0.0], run_up, places]), 2) / dt**2
    accel[0] *= 2  # the trapezoidal rule counts half of the first sample
    return np.append(accel, accel[-1]), len(run_up) * dt


def _run_up(places: Floats, dt: float, harshest: float) -> Floats:
    """The quintic from rest into the history, slow enough to ask no more than that does."""
    first = places[: max(3, math.ceil(_SPAN / dt))]
    fitted = np.polynomial.polynomial.polyfit(np.arange(len(first)), first, min(4, len(first) - 1))
    duration = _SHORTEST
    while True:
        steps = max(6, math.ceil(duration / dt))
        x, v, a = places[0], fitted[1] * steps, 2 * np.append(fitted, 0)[2] * steps**2
        s = np.arange(steps) / steps
        path = s**3 * (
            x * (10 - 15 * s + 6 * s * s) - v * (1 - s) * (4 - 3 * s) + a * (1 - s) ** 2 / 2
        )
        if duration >= _LONGEST or np.abs(np.diff(path, 2)).max() <= 1.01 * harshest:
            return np.asarray(path, dtype=np.float64)
        duration *= 1.25
