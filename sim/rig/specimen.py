"""One axis of the specimen: frame mass, rubber damping, and a Maxwell damper with friction.

With x the mass and y the frame, both relative to a base that accelerates at a:

    m·(ẍ + a)  = −U − F                 U = k'·(s + β·ṡ), the upper rubber; s = x − y
    m'·(ÿ + a) = U + F − k·(y + β·ẏ)
    ṡ = Ḟ/k_series + (F − friction·sign F)/c     while |F| > friction, and else ṡ = Ḟ/k_series

They are stepped by the implicit midpoint rule, with the friction force solved exactly.
"""

import math
from dataclasses import dataclass

import numpy as np

from controller.compiled import Floats, kernel, record_type
from controller.damper import Damper
from sim.building.takeda import Record, Records

# The columns of a response. Displacements are relative to the table; accelerations absolute.
SIGNALS = ("table_accel", "mass_accel", "frame_disp", "mass_disp", "damper_stroke", "damper_force")
_PROPERTIES = (
    "mass", "frame_mass", "lower_stiffness", "upper_stiffness", "rubber_beta",
    "series_compliance", "friction",
)  # fmt: skip
_STATE = (
    "mass_disp", "frame_disp", "mass_velocity", "frame_velocity", "force", "mass_accel",
    "table_accel",
)  # fmt: skip
_BODY = record_type((*_PROPERTIES, *_STATE))


@dataclass(frozen=True)
class Specimen:
    damper: Damper
    rubber_beta: float = 0.0  # s; each rubber layer has c = β·k
    series_stiffness: float = math.inf  # N/m, of the oil column and mounts
    friction: float = 0.0  # N, part of the damper force

    def at_rest(self) -> Records:
        """What the kernels work on: one record of its properties and its state."""
        d, body = self.damper, np.zeros(1, _BODY)
        for name in ("mass", "frame_mass", "lower_stiffness", "upper_stiffness"):
            body[name] = getattr(d, name)
        body["rubber_beta"], body["friction"] = self.rubber_beta, self.friction
        body["series_compliance"] = 1 / self.series_stiffness
        return body


@kernel
def _damper_force(s: Record, c: float, free: float, give: float, h: float) -> float:
    """The force F after a step ``h`` in which the stroke velocity is ``free - give * F``."""
    series = s.series_compliance / h
    drive, compliance = free + series * s.force, give + series
    if abs(drive) <= s.friction * compliance:
        return float(drive / compliance) if compliance > 0 else 0.0  # friction holds the piston
    return float((c * drive + math.copysign(s.friction, drive)) / (1 + c * compliance))


@kernel
def substep(s: Record, accel: float, c: float, h: float) -> float:
    """Advance by ``h`` under the step's mean base acceleration. Returns the force on the base."""
    m, mf, k, ku = s.mass, s.frame_mass, s.lower_stiffness, s.upper_stiffness
    # The midpoint velocities (v, vf) solve A·(v, vf) = r + (−F, F).
    lag = s.rubber_beta + h / 2
    a11, a12, a22 = 2 * m / h + lag * ku, -lag * ku, 2 * mf / h + lag * (k + ku)
    spring = ku * (s.mass_disp - s.frame_disp)
    r1 = m * (2 * s.mass_velocity / h - accel) - spring
    r2 = mf * (2 * s.frame_velocity / h - accel) + spring - k * s.frame_disp
    inverse = 1 / (a11 * a22 - a12 * a12)
    # They are (v, vf) with no damper, less (g, gf) for each newton of its force.
    v, vf = (a22 * r1 - a12 * r2) * inverse, (a11 * r2 - a12 * r1) * inverse
    g, gf = (a22 + a12) * inverse, -(a11 + a12) * inverse
    s.force = force = _damper_force(s, c, v - vf, g - gf, h)
    v, vf = v - g * force, vf - gf * force

    base_force = k * (s.frame_disp + lag * vf)
    s.mass_accel = -(spring + lag * ku * (v - vf) + force) / m
    s.mass_disp += h * v
    s.frame_disp += h * vf
    s.mass_velocity, s.frame_velocity = 2 * v - s.mass_velocity, 2 * vf - s.frame_velocity
    if s.series_compliance == 0 and abs(force) < s.friction:
        # Stuck together. The midpoint rule would keep a relative velocity flipping in sign.
        common = (m * s.mass_velocity + mf * s.frame_velocity) / (m + mf)
        s.mass_velocity = s.frame_velocity = common
    return float(base_force)


@kernel
def observe(s: Record, row: Floats) -> None:
    """Fill one row of SIGNALS."""
    row[0], row[1], row[2], row[3] = s.table_accel, s.mass_accel, s.frame_disp, s.mass_disp
    row[4], row[5] = s.mass_disp - s.frame_disp, s.force


@kernel
def shake(
    body: Records, accel: Floats, dampings: Floats, dt: float, steps: int, out: Floats
) -> None:
    s = body[0]
    for i in range(len(accel)):
        rise = (accel[i] - s.table_accel) / steps
        for j in range(steps):
            substep(s, s.table_accel + rise * (j + 0.5), dampings[i], dt / steps)
        s.table_accel = accel[i]
        if abs(s.mass_disp) + abs(s.mass_velocity) < 1e-100:  # keep out of slow subnormal numbers
            s.mass_disp = s.frame_disp = s.mass_velocity = s.frame_velocity = 0.0
            s.force = s.mass_accel = 0.0
        observe(s, out[i])


@kernel
def impose(
    body: Records, stroke: Floats, dampings: Floats, dt: float, steps: int, out: Floats
) -> None:
    """The fixture: the frame is clamped, and an actuator moves the damper's other end."""
    s = body[0]
    s.frame_disp = s.mass_velocity = s.frame_velocity = s.mass_accel = s.table_accel = 0.0
    for i in range(len(stroke)):
        velocity = (stroke[i] - s.mass_disp) / dt
        for _ in range(steps):
            s.force = _damper_force(s, dampings[i], velocity, 0.0, dt / steps)
        s.mass_disp = stroke[i]
        observe(s, out[i])
