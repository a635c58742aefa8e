"""From a ground motion to the table motion that plays the roof (Nakai 2022, §5.3.2)."""

from dataclasses import dataclass

import numpy as np

from daq.drive import fade
from sim.building.dampers import RoofDamper
from sim.building.model import Building
from sim.building.response import Response
from sim.building.simulate import simulate
from sim.motions.integrate import resting
from sim.motions.motion import Motion

RING_DOWN = 4  # initial periods after the ground has stopped, over which the table fades to rest


@dataclass(frozen=True)
class RoofMotion:
    table: Motion  # scaled, and ending at rest where it began
    response: Response  # of the full-size building


def roof_motion(
    building: Building,
    ground: Motion,
    damper: RoofDamper = (),
    *,
    scale: float = 0.25,
    time_scale: float = 0.5,
) -> RoofMotion:
    """The roof's absolute acceleration, times ``scale``, with time times ``time_scale``."""
    tail = RING_DOWN * building.period
    padded = Motion(ground.name, ground.dt, np.pad(ground.accel, (0, round(tail / ground.dt))))
    response = simulate(building, padded, damper)
    time = response.time
    window = fade((time[-1] - time) / tail)
    # The correction is slow, and itself fades in and out, so the table starts without a jolt.
    accel = resting(window * fade(time / tail), response.dt)(window * response.roof_accel)
    roof = Motion(f"roof-{ground.name}", response.dt, accel)
    return RoofMotion(roof.scaled(scale, time_scale), response)
