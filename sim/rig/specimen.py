"""One axis of the specimen: frame mass, rubber damping, and a Maxwell damper with friction.

The implicit midpoint rule, in steps of at most 1 ms, with the friction force solved exactly.
"""

import math
from dataclasses import dataclass

import numpy as np

from controller.compiled import Floats, kernel
from controller.damper import Damper

# The columns of a response. Displacements are relative to the table; accelerations absolute.
SIGNALS = ("table_accel", "mass_accel", "frame_disp", "mass_disp", "damper_stroke", "damper_force")
_MAX_STEP = 0.001
STATE_SIZE = 7  # x, x', their velocities, damper force, mass acceleration, last table acceleration


@dataclass(frozen=True)
class Specimen:
    damper: Damper
    rubber_beta: float = 0.0  # s; each rubber layer has c = β·k
    series_stiffness: float = math.inf  # N/m, of the oil column and mounts
    friction: float = 0.0  # N, part of the damper force

    def parameters(self) -> Floats:
        """The first argument of the kernels."""
        d = self.damper
        masses, springs = (d.mass, d.frame_mass), (d.lower_stiffness, d.upper_stiffness)
        return np.array(
            [*masses, *springs, self.rubber_beta, 1 / self.series_stiffness, self.friction]
        )


def substeps(dt: float) -> int:
    return math.ceil(dt / _MAX_STEP - 1e-9)


def respond(
    specimen: Specimen, accel: Floats, dampings: Floats, dt: float, state: Floats | None = None
) -> Floats:
    """(sample, SIGNALS) for table acceleration, with each sample's damping coefficient.

    Starts from rest, or continues from ``state`` (STATE_SIZE zeros at first) and updates it.
    """
    response = np.empty((len(accel), len(SIGNALS)))
    state = np.zeros(STATE_SIZE) if state is None else state
    accel, dampings = (np.array(values, dtype=np.float64) for values in (accel, dampings))
    shake(specimen.parameters(), state, accel, dampings, dt, substeps(dt), response)
    return response


@kernel
def _damper_force(p: Floats, last: float, c: float, free: float, give: float, h: float) -> float:
    """The force F when the stroke velocity is ``free - give * F``."""
    series = p[5] / h
    drive, compliance = free + series * last, give + series
    if abs(drive) <= p[6] * compliance:
        return float(drive / compliance) if compliance > 0 else 0.0  # friction holds the piston
    return float((c * drive + math.copysign(p[6], drive)) / (1 + c * compliance))


@kernel
def substep(p: Floats, s: Floats, accel: float, c: float, h: float) -> float:
    """Advance by ``h`` under the step's mean base acceleration. Returns the force on the base."""
    m, mf, k, ku, beta = p[0], p[1], p[2], p[3], p[4]
    lag = beta + h / 2
    a11, a12, a22 = 2 * m / h + lag * ku, -lag * ku, 2 * mf / h + lag * (k + ku)
    spring = ku * (s[0] - s[1])
    r1 = m * (2 * s[2] / h - accel) - spring
    r2 = mf * (2 * s[3] / h - accel) + spring - k * s[1]
    inverse = 1 / (a11 * a22 - a12 * a12)
    v, vf = (a22 * r1 - a12 * r2) * inverse, (a11 * r2 - a12 * r1) * inverse
    g, gf = (a22 + a12) * inverse, -(a11 + a12) * inverse
    force = _damper_force(p, s[4], c, v - vf, g - gf, h)
    v, vf = v - g * force, vf - gf * force
    base_force = k * (s[1] + lag * vf)
    s[5] = -(spring + lag * ku * (v - vf) + force) / m
    s[0], s[1], s[4] = s[0] + h * v, s[1] + h * vf, force
    s[2], s[3] = 2 * v - s[2], 2 * vf - s[3]
    if p[5] == 0 and abs(force) < p[6]:
        # Stuck together. The midpoint rule would keep a relative velocity flipping in sign.
        s[2] = s[3] = (m * s[2] + mf * s[3]) / (m + mf)
    return float(base_force)


@kernel
def observe(s: Floats, row: Floats) -> None:
    """Fill one row of SIGNALS from a state."""
    row[0], row[1], row[2], row[3], row[4], row[5] = s[6], s[5], s[1], s[0], s[0] - s[1], s[4]


@kernel
def shake(
    p: Floats, s: Floats, accel: Floats, dampings: Floats, dt: float, steps: int, out: Floats
) -> None:
    for i in range(len(accel)):
        rise = (accel[i] - s[6]) / steps
        for j in range(steps):
            substep(p, s, s[6] + rise * (j + 0.5), dampings[i], dt / steps)
        s[6] = accel[i]
        if abs(s[0]) + abs(s[2]) < 1e-100:  # at rest: keep out of slow subnormal numbers
            s[:6] = 0.0
        observe(s, out[i])


@kernel
def impose(
    p: Floats, s: Floats, stroke: Floats, dampings: Floats, dt: float, steps: int, out: Floats
) -> None:
    """The fixture: the frame is clamped, and an actuator moves the damper's other end."""
    s[1:4] = 0.0
    s[5:] = 0.0
    for i in range(len(stroke)):
        velocity = (stroke[i] - s[0]) / dt
        for _ in range(steps):
            s[4] = _damper_force(p, s[4], dampings[i], velocity, 0.0, dt / steps)
        s[0] = stroke[i]
        observe(s, out[i])
