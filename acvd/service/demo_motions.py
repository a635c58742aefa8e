"""The demo's earthquake: design waves under tower30, scaled as in the published test."""

from dataclasses import replace

from controller.law.settings import FULL_SCALE
from sim.building.builtin import TOWER30_ACVD, tower30
from sim.building.dampers import Acvd
from sim.building.to_table import roof_motion
from sim.motions.design_waves import design_wave
from sim.motions.motion import Motion

SEEDS = {"x": 15, "y": 14}  # chosen for a plain story: A to C to D in X, and A to D in Y
INTENSITY = 1.3  # of the design wave: the tower's period then grows to about 1.7 times
SCALE, TIME_SCALE = 0.25, 0.5


def demo_motions(*, ground: bool = False) -> tuple[Motion, Motion]:
    """The X and Y motions for the built-in rig, about a minute long: the tower's roof.

    With ``ground``, the ground under the tower, for a rig that has the building in the loop.
    """
    x, y = (_motion(axis, ground) for axis in SEEDS)
    return x, y


def _motion(axis: str, ground: bool) -> Motion:
    wave = design_wave(seed=SEEDS[axis]).scaled(INTENSITY)
    if ground:
        return replace(wave.scaled(SCALE, TIME_SCALE), name=f"demo-ground-{axis}")
    acvd = Acvd(TOWER30_ACVD, FULL_SCALE)
    roof = roof_motion(tower30(), wave, acvd, scale=SCALE, time_scale=TIME_SCALE)
    return replace(roof.table, name=f"demo-roof-{axis}")
