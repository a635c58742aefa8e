"""A floor that sways and twists, and the minimax search for its two dampers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from acvd.design.core.absorbers import Tuning, harmonic_rule
from acvd.design.core.linear import LinearModel, Link
from acvd.design.core.optimise import minimax
from daq.arrays import Floats


@dataclass(frozen=True)
class Floor:
    """Unit mass, sway stiffness and radius of gyration. Coordinates: y, θ, then each damper."""

    twist_stiffness: float
    eccentricity: float
    corner: float

    def model(self, dampers: Sequence[Tuning] = ()) -> LinearModel:
        """In absolute displacements: the ground's displacement acts through the sway spring."""
        n = 2 + len(dampers)
        sway = [1, self.eccentricity, 0, 0][:n]
        links = [Link(sway, 1.0), Link([0, 1, 0, 0][:n], self.twist_stiffness)]
        places = [-1.0, 0, 1, 0], [-1, self.corner, 0, 1]
        links += [damper.link(ends) for damper, ends in zip(dampers, places, strict=False)]
        return LinearModel([1.0, 1.0, *(damper.mass_ratio for damper in dampers)], links, sway)

    def output(self, side: int = 1) -> list[float]:
        return [1, -side * self.corner, 0, 0]


def _tunings(x: Floats, total: float) -> list[Tuning]:
    """From the logarithms of both frequencies, both damping ratios, and the masses' ratio."""
    f1, f2, h1, h2, split = np.exp(x.T)
    return [Tuning(total / (1 + split), f1, h1), Tuning(total * split / (1 + split), f2, h2)]


def level_peaks(floor: Floor, total: float, sides: Sequence[int]) -> tuple[Floats, list[Tuning]]:
    """The frequencies of the sway and twist modes, and the minimax dampers for ``sides``."""
    omegas, shapes = floor.model().modes()
    order = np.argsort(-np.abs(shapes[0]))
    omegas, sway, corner = omegas[order], shapes[0, order], (floor.output()[:2] @ shapes)[order]

    def heights(x: Floats) -> Floats:
        model = floor.model(_tunings(x, total))
        return np.log(np.hstack([model.peaks(floor.output(side)).height for side in sides]))

    def refine(start: Floats) -> Floats:
        # A peak is this much keener on its damper's frequency than on its damping.
        step = np.array([*np.exp(start[2:4] / 2) / 3, 1, 1, 1])
        bounds = [(-4, 4)] * 2 + [(-2, min(2.5, -h)) for h in start[2:4]] + [(-5, 5)]
        moved: Floats = step * minimax(lambda x: heights(start + step * x), [0.0] * 5, bounds)
        return start + moved

    # Den Hartog's rule for each mode, whose peak goes as its share over √(mass ratio).
    at_damper = np.maximum(np.abs([sway[0], corner[1]]), 1e-3)
    split = np.maximum((sway * corner / at_damper) ** 2, 1e-6)
    rules = np.array([harmonic_rule(mu) for mu in total * split / split.sum() * at_damper**2])
    by_rule = np.log([*omegas * rules[:, 0], *rules[:, 1], split[1] / split[0]])
    # Where modes are close or one is hardly excited, that start leads to a poor local optimum.
    spread = np.random.default_rng(0).uniform(-1, 1, (200, 5))
    width = math.sqrt(total)
    offsets = spread * [width, width, 1.2, 1.2, 4]
    best = []
    for frequencies, count in ((omegas, 2), (omegas[::-1], 1)):  # the dampers may swap modes
        scatter = np.log([*frequencies, width, width, 1]) + offsets
        best += list(scatter[heights(scatter).max(-1).argsort()[:count]])
    found = np.array([refine(start) for start in (by_rule, *best)])
    return omegas, _tunings(found[heights(found).max(-1).argmin()], total)
