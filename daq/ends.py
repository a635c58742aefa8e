"""Taking one axis of a table from rest and back to rest, within its limits.

Each path is a series of accelerations whose trapezoidal integrals end exactly where they should.
Fading an acceleration to zero would leave the table moving.
"""

import math
from collections.abc import Iterator

import numpy as np

from daq.arrays import Floats
from daq.integrate import integrate, steered
from daq.table import Reach

_FEWEST = 6  # steps in any path
_SHORTEST = 0.05  # s
_STRETCHES = (1.0, 0.7, 1.4, 0.5, 2.0, 0.35, 3.0, 0.25, 5.0, 0.15)  # of a stop's preferred time
_GENTLEST = 4.0  # ramps that a stop may take, so as to be no harsher than the motion
# The return to centre stays well under any threshold of shaking.
_RETURN_VELOCITY, _RETURN_ACCELERATION = 0.05, 0.02
_NOTHING = 1e-9


def reach_of(accel: Floats, dt: float, velocity: float = 0.0, displacement: float = 0.0) -> Reach:
    """The peaks of a path that begins in the given state."""
    series = (*travel(accel, dt, velocity, displacement)[::-1], accel)
    return Reach(*(float(np.abs(values).max()) for values in series))


def travel(
    accel: Floats, dt: float, velocity: float | Floats, displacement: float | Floats
) -> tuple[Floats, Floats]:
    """Velocity and displacement along the last axis, from the given ones at the first sample."""
    gained, moved = integrate(accel, dt)
    return velocity + gained, displacement + velocity * dt * np.arange(accel.shape[-1]) + moved


def usage(peaks: Reach, limits: Reach) -> float:
    """The largest share of a limit. Above 1, the limits are passed."""
    return float(np.max(np.divide(peaks, limits)))


def lead_in(accel: Floats, dt: float, ramp: float) -> Floats:
    """What comes before ``accel``, so that it begins with no step, at rest and at the centre.

    It is the quintic to that state, shortened until it asks no more than the motion itself does.
    """
    if abs(accel[0]) < _NOTHING:
        return np.zeros(0)
    own, duration = np.add(reach_of(accel, dt), _NOTHING), ramp
    while True:
        s = _progress(duration, dt)
        path = steered(accel[0] * s * (3 - 12 * s + 10 * s * s), dt, s * (1 - s))
        if duration / 2 < _SHORTEST or np.all(np.less_equal(reach_of(path, dt), own)):
            return path[:-1]
        duration /= 2


def braking(
    recent: Floats, velocity: float, displacement: float, dt: float, ramp: float, limits: Reach
) -> tuple[Floats, float]:
    """A stop from the last of the ``recent`` accelerations, which is its own first; and its usage.

    If none keeps within the limits, it is the one that passes them least.
    """
    best = np.zeros(0), math.inf
    for path in _stops(recent, velocity, dt, ramp):
        used = usage(reach_of(path, dt, velocity, displacement), limits)
        if used < best[1] - _NOTHING:
            best = path, used
        if used <= 1:
            break
    return best


def _stops(recent: Floats, velocity: float, dt: float, ramp: float) -> Iterator[Floats]:
    """The present acceleration is released, while a parabolic pulse takes the velocity away.

    The release is as quick as the motion's own changes. A slow one would turn a spike of
    acceleration, which hardly moves the table, into a long swing.
    """
    now, peak = float(recent[-1]), max(float(np.abs(recent).max()), _NOTHING)
    steepest = max(float(np.abs(np.diff(recent)).max(initial=0.0)) / dt, _NOTHING)
    release = min(max(abs(now) / steepest, 2 * dt), ramp)
    preferred = min(max(1.5 * abs(velocity + now * release / 2) / peak, ramp), _GENTLEST * ramp)
    for stretch in _STRETCHES:
        s = _progress(max(stretch * preferred, _SHORTEST), dt)
        fading = now * np.maximum(0, 1 - s * max(1.0, (len(s) - 1) * dt / release))
        pulse = s * (1 - s)
        left = velocity + dt * (fading.sum() - now / 2)
        yield fading - pulse * left / (dt * pulse.sum())


def return_to_centre(displacement: float, dt: float, ramp: float, limits: Reach) -> Floats:
    """What follows a stop at ``displacement``: a slow quintic. Nothing, from past the limit."""
    distance = abs(displacement)
    if not _NOTHING < distance <= limits.displacement:
        return np.zeros(0)
    velocity = min(_RETURN_VELOCITY, limits.velocity / 2)
    acceleration = min(_RETURN_ACCELERATION, limits.acceleration / 2)
    # A quintic's peaks are 15/8 and 10/√3 of the distance, over the time and its square.
    times = (15 / 8 * distance / velocity, math.sqrt(10 / 3**0.5 * distance / acceleration), ramp)
    s = _progress(max(times), dt)
    shape = s * (1 - s) * (1 - 2 * s)
    return np.asarray(shape[1:] * -displacement / integrate(shape, dt)[1][-1], dtype=np.float64)


def _progress(duration: float, dt: float) -> Floats:
    return np.linspace(0.0, 1.0, max(_FEWEST, math.ceil(duration / dt - 1e-9)) + 1)
