"""The building in the loop: the drive shakes the ground, and the specimen stands on the roof.

A twin with no damper is shaken beside it. Both are scaled to the specimen.
"""

import numpy as np

from controller.compiled import Floats, kernel
from sim.building.frame import Frame, build_frame, eliminate, substitute
from sim.building.model import Building
from sim.building.takeda import Records
from sim.rig import specimen

ROOF_SIGNALS = ("roof_disp", "bare_roof_disp")
_GROUND, _FORCE, _EARLIER_FORCE = range(3)
_TRACE = 1e-60  # m/s² of steady push, or a decay would end among slow subnormal numbers


class Towers:
    """One axis's pair of buildings, undamaged and at rest, with ``steps`` steps a sample."""

    def __init__(self, building: Building, dt: float, steps: int) -> None:
        self._loaded, self._bare = (build_frame(building, dt / steps) for _ in range(2))
        self._memory, self._steps = np.zeros(3), steps

    def shake(self, body: Records, ground: Floats, dampings: Floats, out: Floats) -> None:
        """Fill each row of ``out`` with the specimen's signals, then ROOF_SIGNALS."""
        _shake(self._loaded, self._bare, self._memory, body, ground, dampings, self._steps, out)


@kernel
def _shake(
    loaded: Frame,
    bare: Frame,
    memory: Floats,
    body: Records,
    ground: Floats,
    dampings: Floats,
    steps: int,
    out: Floats,
) -> None:
    s, top = body[0], len(loaded.floors) - 1
    for i in range(len(ground)):
        for j in range(steps):
            now = memory[_GROUND] + (ground[i] - memory[_GROUND]) * (j + 1) / steps + _TRACE
            _step(bare, now, 0.0)
            # The specimen's force is known at the middle of its last step: carry it forward.
            force = memory[_FORCE] + 1.5 * (memory[_FORCE] - memory[_EARLIER_FORCE])
            roof = _step(loaded, now, force)
            memory[_EARLIER_FORCE] = memory[_FORCE]
            memory[_FORCE] = specimen.substep(s, (s.table_accel + roof) / 2, dampings[i], loaded.dt)
            s.table_accel = roof
        memory[_GROUND] = ground[i]
        specimen.observe(s, out[i])
        out[i, -2], out[i, -1] = loaded.floors[top].disp, bare.floors[top].disp


@kernel
def _step(frame: Frame, ground: float, roof_force: float) -> float:
    """Returns the roof's absolute acceleration."""
    load, mass = eliminate(frame, ground)
    relative = (load + roof_force) / mass
    substitute(frame, ground, relative, 0.0)
    return relative + ground
