"""The building in the loop: the drive shakes the ground, and the specimen stands on the roof.

A twin with no damper is shaken beside it. Both are scaled to the specimen.
"""

import numpy as np

from controller.compiled import Floats, kernel
from sim.building.frame import Frame, build_frame, eliminate, substitute
from sim.building.model import Building
from sim.rig import specimen

_GROUND, _FORCE, _EARLIER_FORCE = range(3)
_TRACE = 1e-60  # m/s² of steady push, or a decay would end among slow subnormal numbers


class Towers:
    """One axis's pair of buildings."""

    def __init__(self, building: Building, dt: float) -> None:
        self._building, self._steps = building, specimen.substeps(dt)
        self._step = dt / self._steps
        self.rebuild()

    def rebuild(self) -> None:
        """Undamaged and at rest."""
        self._loaded, self._bare = (build_frame(self._building, self._step) for _ in range(2))
        self._memory = np.zeros(3)

    def shake(self, p: Floats, s: Floats, ground: Floats, damping: float, out: Floats) -> None:
        """Fill ``out`` with the specimen's signals, then the roof's and the bare roof's sway."""
        _shake(self._loaded, self._bare, self._memory, p, s, ground, damping, self._steps, out)


@kernel
def _shake(
    loaded: Frame,
    bare: Frame,
    memory: Floats,
    p: Floats,
    s: Floats,
    ground: Floats,
    damping: float,
    steps: int,
    out: Floats,
) -> None:
    top = len(loaded.floors) - 1
    for i in range(len(ground)):
        for j in range(steps):
            now = memory[_GROUND] + (ground[i] - memory[_GROUND]) * (j + 1) / steps + _TRACE
            _step(bare, now, 0.0)
            # The specimen's force is known at the middle of its last step: carry it forward.
            force = memory[_FORCE] + 1.5 * (memory[_FORCE] - memory[_EARLIER_FORCE])
            roof = _step(loaded, now, force)
            memory[_EARLIER_FORCE] = memory[_FORCE]
            memory[_FORCE] = specimen.substep(p, s, (s[6] + roof) / 2, damping, loaded.dt)
            s[6] = roof
        memory[_GROUND] = ground[i]
        specimen.observe(s, out[i])
        out[i, 6], out[i, 7] = loaded.floors[top].disp, bare.floors[top].disp


@kernel
def _step(frame: Frame, ground: float, roof_force: float) -> float:
    """Returns the roof's absolute acceleration."""
    load, mass = eliminate(frame, ground)
    relative = (load + roof_force) / mass
    substitute(frame, ground, relative, 0.0)
    return relative + ground
