"""Dampers on one mode of a structure, and the classical rules for tuning them.

The mode has unit mass and, until its period drifts, unit circular frequency.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from acvd.design.core.linear import LinearModel, Link, Values
from controller.damper import optimal_damping_ratio
from daq.arrays import Floats


class Tuning(NamedTuple):
    """A TMD. Its damping ratio is c/(2√(mk)), on its own frequency."""

    mass_ratio: Values
    frequency_ratio: Values
    damping_ratio: Values

    def link(self, ends: Floats | Sequence[float]) -> Link:
        mu, frequency, damping = self
        return Link(ends, mu * frequency**2, 2 * damping * mu * frequency)


def harmonic_rule(mass_ratio: float) -> tuple[float, float]:
    """Den Hartog's frequency ratio and damping ratio for a harmonic force.

    His √(3μ/(8(1+μ)³)) is c/(2mΩ), on the structure's frequency: this is the same dashpot.
    """
    return 1 / (1 + mass_ratio), math.sqrt(3 * mass_ratio / (8 * (1 + mass_ratio)))


def white_noise_rule(mass_ratio: float) -> tuple[float, float]:
    """Frequency ratio and damping ratio for white-noise ground motion (Nakai 2.1.10, 2.1.11)."""
    return math.sqrt(1 - mass_ratio / 2) / (1 + mass_ratio), optimal_damping_ratio(mass_ratio)


def spread(tuning: Tuning, count: int, period_range: float) -> list[Tuning]:
    """Copies of ``tuning`` for periods spaced evenly over the range (Nakai 2.2.4)."""
    return [
        tuning._replace(frequency_ratio=tuning.frequency_ratio / float(drift))
        for drift in np.linspace(1, period_range, count)
    ]


def strokes(count: int) -> Floats:
    """Outputs of ``with_tmds``: the structure's displacement, then each TMD's stroke."""
    rows = np.eye(count + 1)
    rows[1:, 0] = -1
    return rows


def with_tmds(
    tmds: Sequence[Tuning], *, drift: Values = 1.0, damping: float = 0.0, forced: bool = False
) -> LinearModel:
    """The structure at ``drift`` times its first period, under ground motion or a force."""
    rows = strokes(len(tmds))
    links = [Link(rows[0], drift**-2, 2 * damping / drift)]
    links += [tmd.link(row) for tmd, row in zip(tmds, rows[1:], strict=True)]
    masses = [1.0, *(tmd.mass_ratio for tmd in tmds)]
    return LinearModel(masses, links, list(rows[0]) if forced else None)
