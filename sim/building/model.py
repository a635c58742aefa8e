"""A shear building: one mass and one spring a storey, listed from the ground up, in SI units."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from daq.arrays import Floats


@dataclass(frozen=True)
class Takeda:
    """The trilinear skeleton and the unloading rule of cracking concrete storeys."""

    yield_shears: tuple[float, ...]
    crack_ratio: float = 1 / 3  # cracking shear over yield shear
    yield_stiffness_ratio: float = 0.33  # secant stiffness at yield over initial stiffness
    post_yield_ratio: float = 0.01  # stiffness after yield over initial stiffness
    unloading_exponent: float = 0.4

    def __post_init__(self) -> None:
        if not all(0 < shear < math.inf for shear in self.yield_shears):
            raise ValueError("every yield shear must be positive")
        for name in ("crack_ratio", "yield_stiffness_ratio"):
            if not 0 < getattr(self, name) < 1:
                raise ValueError(f"{name} must be between 0 and 1")
        if not 0 <= self.post_yield_ratio <= self.cracked_ratio:
            raise ValueError(
                f"post_yield_ratio must be from 0 to {self.cracked_ratio:.3g}, "
                "the slope between cracking and yield"
            )
        if not 0 <= self.unloading_exponent <= 1:
            raise ValueError("unloading_exponent must be from 0 to 1")

    @property
    def cracked_ratio(self) -> float:
        """The slope between cracking and yield, over the initial stiffness."""
        return (1 - self.crack_ratio) / (1 / self.yield_stiffness_ratio - self.crack_ratio)


@dataclass(frozen=True)
class Building:
    """Damping is proportional to the tangent stiffness, ``damping_ratio`` in the first mode."""

    name: str
    masses: tuple[float, ...]
    stiffnesses: tuple[float, ...]
    damping_ratio: float
    takeda: Takeda | None = None  # None keeps the storeys linear

    def __post_init__(self) -> None:
        if not self.masses or len(self.stiffnesses) != len(self.masses):
            raise ValueError("every storey needs one mass and one stiffness")
        if not all(0 < value < math.inf for value in (*self.masses, *self.stiffnesses)):
            raise ValueError("every mass and stiffness must be positive")
        if self.takeda and len(self.takeda.yield_shears) != len(self.masses):
            raise ValueError("every storey needs one yield shear")
        if not 0 <= self.damping_ratio < 1:
            raise ValueError("damping_ratio must be from 0 to below 1: write 3% as 0.03")

    @cached_property
    def _modes(self) -> tuple[Floats, Floats]:
        from scipy.linalg import eigh_tridiagonal  # rig files describe buildings, and load fast

        m, k = np.array(self.masses, dtype=float), np.array(self.stiffnesses, dtype=float)
        diagonal = (k + np.append(k[1:], 0)) / m
        beside = -k[1:] / np.sqrt(m[1:] * m[:-1])
        lowest = (0, min(len(m), 3) - 1)
        values, vectors = eigh_tridiagonal(diagonal, beside, select="i", select_range=lowest)
        shape = vectors[:, 0] / np.sqrt(m)
        return math.tau / np.sqrt(values), shape / shape[-1]

    @property
    def periods(self) -> Floats:
        """The first three elastic periods."""
        return self._modes[0]

    @property
    def period(self) -> float:
        return float(self.periods[0])

    @property
    def mode_shape(self) -> Floats:
        """The first mode, 1 at the roof."""
        return self._modes[1]

    @property
    def modal_mass(self) -> float:
        """Of the first mode, normalised at the roof (4.4.1): what a mass ratio refers to."""
        return float(np.dot(self.masses, self.mode_shape**2))

    @property
    def damping_factor(self) -> float:
        """β in c = β·k."""
        return self.damping_ratio * self.period / math.pi

    def scaled(self, mass: float, accel: float, time: float) -> "Building":
        """A model whose masses, accelerations and times are these multiples of the original's."""
        takeda = self.takeda
        if takeda:
            shears = tuple(shear * mass * accel for shear in takeda.yield_shears)
            takeda = replace(takeda, yield_shears=shears)
        masses = tuple(m * mass for m in self.masses)
        stiffnesses = tuple(k * mass / time**2 for k in self.stiffnesses)
        return replace(self, masses=masses, stiffnesses=stiffnesses, takeda=takeda)
