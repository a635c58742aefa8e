"""From a ground motion to the table motion that plays the roof (Nakai 2022, §5.3.2)."""

from dataclasses import dataclass, replace

import numpy as np

from daq.drive import fade
from daq.integrate import resting
from daq.public import public
from sim.building.dampers import RoofDamper
from sim.building.model import Building
from sim.building.response import Response
from sim.building.simulate import simulate
from sim.motions.motion import Motion

RING_DOWN = 4  # initial periods after the ground has stopped, over which the table fades to rest


@dataclass(frozen=True)
class RoofMotion:
    table: Motion  # scaled, and ending at rest where it began
    response: Response  # of the full-size building


@public
def roof_motion(
    building: Building,
    ground: Motion,
    damper: RoofDamper = (),
    *,
    scale: float = 0.25,
    time_scale: float = 0.5,
    dt: float | None = None,
) -> RoofMotion:
    """Make the table motion that plays a building's roof.

    Args:
        building: At full size.
        ground: The ground's motion, at full size.
        damper (default ()): What ``roof_damper`` returns, or a tuple of Tmd; (): none.
        scale (ratio, default 0.25): Multiplies the roof's absolute acceleration.
        time_scale (ratio, default 0.5): Multiplies time.
        dt (s, default None): The table motion's step; None: ``time_scale`` times 0.01 s.

    Returns:
        The ``table`` motion, which ends at rest where it began, and the building's ``response``.

    Raises:
        InputError: A factor is out of range, or ``simulate`` refuses.
    """
    tail = RING_DOWN * building.period
    padded = Motion(ground.name, ground.dt, np.pad(ground.accel, (0, round(tail / ground.dt))))
    response = simulate(building, padded, damper)
    roof = Motion(f"roof-{ground.name}", response.dt, response.roof_accel).scaled(scale, time_scale)
    roof = roof.resampled(dt or roof.dt)
    ramp = fade(roof.time / (tail * time_scale))
    # The correction is slow, and itself fades in and out, so the table starts without a jolt.
    accel = resting(ramp * ramp[::-1], roof.dt)(ramp[::-1] * roof.accel)
    return RoofMotion(replace(roof, accel=accel), response)
