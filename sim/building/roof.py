"""One time step of the dampers on the roof, by Newmark's average-acceleration rule.

A unit's force on the roof is linear in the roof's absolute acceleration a: F = force - mass·a.
``predict`` gives that pair, the building's step finds a, and ``correct`` finishes.
"""

import numpy as np

from controller.compiled import kernel, record_type
from sim.building.dampers import Acvd, IdealTmd, RoofDamper
from sim.building.takeda import Record, Records

# x is the mass and y the frame, relative to the roof. A passive TMD has no frame: y stays zero.
_FIELDS = (
    "mass", "frame_mass", "lower", "upper", "damping",
    "tuning",  # the ideal TMD keeps its ω times the building's period at this
    "x", "vx", "ax", "y", "vy", "ay", "ax_gain", "ay_gain",
    "force", "absorbed", "input", "peak_stroke", "peak_lower", "peak_upper", "peak_force",
)  # fmt: skip
UNIT = record_type(_FIELDS)


def build_units(damper: RoofDamper) -> Records:
    if isinstance(damper, Acvd):
        d = damper.damper
        stiffest = d.dampings[d.shortest_mode]
        rows = [(d.mass, d.frame_mass, d.lower_stiffness, d.upper_stiffness, stiffest)]
    else:
        tmds = (damper.initial,) if isinstance(damper, IdealTmd) else damper
        rows = [(tmd.mass, 0.0, 0.0, tmd.stiffness, tmd.damping) for tmd in tmds]
    return np.array([row + (0.0,) * (len(_FIELDS) - len(row)) for row in rows], UNIT)


@kernel
def predict(u: Record, dt: float) -> tuple[float, float]:
    half, quarter = dt / 2, dt * dt / 4
    u.x += dt * u.vx + quarter * u.ax
    u.y += dt * u.vy + quarter * u.ay
    u.vx += half * u.ax
    u.vy += half * u.ay
    upper = u.upper * (u.x - u.y) + u.damping * (u.vx - u.vy)
    link = u.upper * quarter + u.damping * half
    xx = u.mass + link
    if u.lower == 0:
        u.ax, u.ax_gain = -upper / xx, -u.mass / xx
    else:
        yy = u.frame_mass + link + u.lower * quarter
        on_frame, inverse = upper - u.lower * u.y, 1 / (xx * yy - link * link)
        u.ax = (link * on_frame - yy * upper) * inverse
        u.ay = (xx * on_frame - link * upper) * inverse
        u.ax_gain = -(yy * u.mass + link * u.frame_mass) * inverse
        u.ay_gain = -(link * u.mass + xx * u.frame_mass) * inverse
    force = -(u.mass * u.ax + u.frame_mass * u.ay)
    return force, u.mass * (1 + u.ax_gain) + u.frame_mass * (1 + u.ay_gain)


@kernel
def correct(u: Record, dt: float, accel: float, ground: float, roof_velocity: float) -> None:
    half, quarter = dt / 2, dt * dt / 4
    u.ax += u.ax_gain * accel
    u.ay += u.ay_gain * accel
    u.x += quarter * u.ax
    u.y += quarter * u.ay
    u.vx += half * u.ax
    u.vy += half * u.ay
    u.force = u.damping * (u.vx - u.vy)
    u.absorbed += u.force * (u.vx - u.vy) * dt
    momentum = u.mass * (u.vx + roof_velocity) + u.frame_mass * (u.vy + roof_velocity)
    u.input -= momentum * ground * dt
    u.peak_stroke = max(u.peak_stroke, abs(u.x))
    u.peak_lower = max(u.peak_lower, abs(u.y))
    u.peak_upper = max(u.peak_upper, abs(u.x - u.y))
    u.peak_force = max(u.peak_force, abs(u.force))


def held_energy(units: Records, roof_velocity: float) -> float:
    """What the dampers have absorbed, and what they still store."""
    u = units
    kinetic = u["mass"] * (u["vx"] + roof_velocity) ** 2
    kinetic += u["frame_mass"] * (u["vy"] + roof_velocity) ** 2
    strain = u["lower"] * u["y"] ** 2 + u["upper"] * (u["x"] - u["y"]) ** 2
    return float(np.sum(u["absorbed"] + (kinetic + strain) / 2))
