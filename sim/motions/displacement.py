"""A displacement history as the acceleration that takes a table along it."""

import math

import numpy as np

from daq.arrays import Floats

_SHORTEST, _LONGEST = 0.5, 32.0  # s, of a run-up
_SPAN = 0.05  # s over which an end's derivatives are measured, since the numbers are rounded
# A run-up begins with no jerk, which resampling and filters would turn into a drift.
_POWERS = np.array([5, 6, 7])
_AT_ONE = np.array([np.ones(3), _POWERS, _POWERS * (_POWERS - 1)])  # place, slope and bend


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
    return np.append(accel, _derivatives(places[::-1], dt)[1] / dt**2), len(run_up) * dt


def _derivatives(places: Floats, dt: float) -> tuple[float, float]:
    """The first two at the first sample, by steps."""
    first = places[: max(4, math.ceil(_SPAN / dt))]
    fitted = np.polynomial.polynomial.polyfit(np.arange(len(first)), first, min(3, len(first) - 1))
    return float(fitted[1]), 2 * float(np.append(fitted, 0)[2])


def _run_up(places: Floats, dt: float, harshest: float) -> Floats:
    """A polynomial from rest into the history, slow enough to ask no more than that does."""
    (slope, bend), duration = _derivatives(places, dt), _SHORTEST
    while True:
        steps = max(6, math.ceil(duration / dt))
        ending = places[0], slope * steps, bend * steps**2
        path = (np.arange(steps)[:, None] / steps) ** _POWERS @ np.linalg.solve(_AT_ONE, ending)
        if duration >= _LONGEST or np.abs(np.diff(path, 2)).max() <= 1.01 * harshest:
            return np.asarray(path, dtype=np.float64)
        duration *= 1.25
