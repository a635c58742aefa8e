"""A floor that sways and twists, and the minimax search for its two dampers."""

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


def level_peaks(floor: Floor, total: float) -> tuple[Floats, list[Tuning]]:
    """The frequencies of the sway and twist modes, and the minimax dampers."""
    omegas, shapes = floor.model().modes()
    order = np.argsort(-np.abs(shapes[0]))
    omegas, sway, corner = omegas[order], shapes[0, order], (floor.output()[:2] @ shapes)[order]
    # To start: Den Hartog's rule for each mode, whose peak goes as its share over √(mass ratio).
    at_damper = np.maximum(np.abs([sway[0], corner[1]]), 1e-3)
    split = np.maximum((sway * corner / at_damper) ** 2, 1e-6)
    rules = np.array([harmonic_rule(mu) for mu in total * split / split.sum() * at_damper**2])
    step = np.sqrt(rules[:, 1]) / 3  # a peak is this much keener on frequency than on damping

    def dampers(x: Floats) -> list[Tuning]:
        second = 1 / (1 + split[0] / split[1] * np.exp(-x[..., 4]))
        return [
            Tuning(
                total * share,
                omegas[i] * rules[i, 0] * np.exp(step[i] * x[..., i]),
                rules[i, 1] * np.exp(x[..., 2 + i]),
            )
            for i, share in enumerate((1 - second, second))
        ]

    found = minimax(
        lambda x: np.log(floor.model(dampers(x)).peaks(floor.output()).height),
        [0.0] * 5,
        [(-4, 4)] * 2 + [(-2, 2.5)] * 2 + [(-5, 5)],
    )
    return omegas, dampers(found)
