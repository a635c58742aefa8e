"""One time step of the building alone, in time proportional to its storeys.

Central differences, with the mass matrix replaced by M + C·Δt/2 + K0·Δt²/4. While the storeys
are elastic this is Newmark's average-acceleration rule; once they soften it is its operator-split
form, which needs no iteration and is stable at any step. The matrix is tridiagonal. A step is
``eliminate`` (ground to roof), then ``substitute`` (roof to ground); whatever stands on the roof
joins in between.
"""

import math
from typing import NamedTuple

import numpy as np

from controller.compiled import Floats, kernel, record_type
from sim.building.model import Building
from sim.building.takeda import Records, build_springs, follow, skeleton

_FIELDS = (
    "mass", "own", "carry",  # acceleration = own + carry × the acceleration of the floor above
    "disp", "velocity",  # relative to the ground; the velocity is half a step behind
    "peak_disp", "square_disp", "peak_accel", "most_drift", "least_drift", "peak_shear",
    "ordinate", "secant",  # of the equivalent first mode
)  # fmt: skip
FLOOR = record_type(_FIELDS)
INPUT, VISCOUS, STOREYS, KINETIC = range(4)


class Frame(NamedTuple):
    floors: Records
    springs: Records
    points: Floats
    energy: Floats  # J: the ground's work, viscous loss, the springs' work, kinetic energy
    damping_factor: float
    dt: float


def build_frame(building: Building, dt: float) -> Frame:
    """The building at rest."""
    floors = np.zeros(len(building.masses), FLOOR)
    floors["mass"], floors["ordinate"] = building.masses, building.mode_shape
    return Frame(floors, *build_springs(building), np.zeros(4), building.damping_factor, dt)


@kernel
def eliminate(frame: Frame, ground: float) -> tuple[float, float]:
    """Move to the next instant. Returns the load and the mass that the roof then presents."""
    floors, springs, dt = frame.floors, frame.springs, frame.dt
    viscosity = frame.damping_factor / dt
    half_damping, quarter = frame.damping_factor * dt / 2, dt * dt / 4
    below = load = mass = work = viscous = 0.0
    for i in range(len(floors)):
        f, s = floors[i], springs[i]
        f.disp += dt * f.velocity
        drift, before = f.disp - below, s.shear
        below, change = f.disp, drift - s.drift
        if (drift > s.high) | (drift < s.low) | (s.heading * change < 0):
            follow(s, frame.points[i], drift)
        else:
            s.drift, s.shear = drift, before + s.tangent * change
        damping = viscosity * (s.shear - before)  # β·k·v is β·dQ/dt, across corners too
        force = s.shear + damping
        work += (before + s.shear) * change
        viscous += damping * change
        link = half_damping * s.tangent + quarter * s.initial
        if i:
            lower, inverse = floors[i - 1], 1 / (mass + link)
            lower.own, lower.carry = (load + force) * inverse, link * inverse
            load, mass = (load + force) * lower.carry, mass * lower.carry
        else:
            mass = link
        load -= force + f.mass * ground
        mass += f.mass
        f.most_drift, f.least_drift = max(f.most_drift, drift), min(f.least_drift, drift)
        f.peak_shear = max(f.peak_shear, abs(s.shear))
    frame.energy[STOREYS] += work / 2
    frame.energy[VISCOUS] += viscous
    return load, mass


@kernel
def substitute(frame: Frame, ground: float, roof_accel: float, weight: float) -> None:
    """Finish the step, given the roof's acceleration relative to the ground.

    ``weight`` is this instant's share of the mean square displacement.
    """
    floors, dt = frame.floors, frame.dt
    accel, momentum, kinetic = roof_accel, 0.0, 0.0
    top = len(floors) - 1
    for i in range(top, -1, -1):
        f = floors[i]
        if i < top:
            accel = f.own + f.carry * accel
        now = f.velocity + dt / 2 * accel
        f.velocity += dt * accel
        momentum += f.mass * now
        kinetic += f.mass * now * now
        f.square_disp += weight * f.disp * f.disp
        f.peak_disp = max(f.peak_disp, abs(f.disp))
        f.peak_accel = max(f.peak_accel, abs(accel + ground))
    frame.energy[INPUT] -= momentum * ground * dt
    frame.energy[KINETIC] = kinetic / 2


@kernel
def equivalent_period(frame: Frame, latest: float) -> float:
    """The first period with each storey at its secant stiffness between its two peak drifts."""
    floors, changed = frame.floors, False
    for i in range(len(floors)):
        f, s = floors[i], frame.springs[i]
        secant = s.initial
        if s.branch:
            shears = skeleton(s, f.most_drift) + skeleton(s, -f.least_drift)
            secant = shears / (f.most_drift - f.least_drift)
        changed |= secant != f.secant
        f.secant = secant
    if not changed:
        return latest
    for _ in range(50):  # Stodola's iteration, from the last shape
        shear = 0.0
        for i in range(len(floors)):
            shear += floors[i].mass * floors[i].ordinate
        disp = cross = square = 0.0
        for i in range(len(floors)):
            f = floors[i]
            disp += shear / f.secant
            shear -= f.mass * f.ordinate
            cross += f.mass * f.ordinate * disp
            square += f.mass * disp * disp
            f.ordinate = disp
        for i in range(len(floors)):
            floors[i].ordinate /= disp
        before, latest = latest, math.tau * math.sqrt(square / cross)
        if abs(latest - before) < 1e-5 * latest:
            break
    return latest
