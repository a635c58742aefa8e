"""A shear building: one mass and one spring a storey, listed from the ground up, in SI units."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from daq.arrays import Floats
from daq.errors import InputError
from daq.public import public


@public
@dataclass(frozen=True)
class Takeda:
    """The trilinear skeleton and the unloading rule of cracking concrete storeys.

    Args:
        yield_shears (N): One for each storey, from the ground up.
        crack_ratio (ratio, default 1/3): Cracking shear over yield shear.
        yield_stiffness_ratio (ratio, default 0.33): Secant stiffness at yield over initial
            stiffness.
        post_yield_ratio (ratio, default 0.01): Stiffness after yield over initial stiffness.
        unloading_exponent (ratio, default 0.4): Unloading softens by the ductility to this power.

    Raises:
        InputError: A value is out of range.
    """

    yield_shears: tuple[float, ...]
    crack_ratio: float = 1 / 3
    yield_stiffness_ratio: float = 0.33
    post_yield_ratio: float = 0.01
    unloading_exponent: float = 0.4

    def __post_init__(self) -> None:
        if not all(0 < shear < math.inf for shear in self.yield_shears):
            raise InputError("every yield shear must be positive")
        for name in ("crack_ratio", "yield_stiffness_ratio"):
            if not 0 < getattr(self, name) < 1:
                raise InputError(f"{name} must be between 0 and 1")
        if not 0 <= self.post_yield_ratio <= self.cracked_ratio:
            raise InputError(
                f"post_yield_ratio must be from 0 to {self.cracked_ratio:.3g}, "
                "the slope between cracking and yield"
            )
        if not 0 <= self.unloading_exponent <= 1:
            raise InputError("unloading_exponent must be from 0 to 1")

    @property
    def cracked_ratio(self) -> float:
        """The slope between cracking and yield, over the initial stiffness."""
        return (1 - self.crack_ratio) / (1 / self.yield_stiffness_ratio - self.crack_ratio)


@public
@dataclass(frozen=True)
class Building:
    """A shear building.

    Args:
        name: For titles and messages.
        masses (kg): One for each floor, from the ground up.
        stiffnesses (N/m): The initial one of each storey.
        damping_ratio (ratio): In the first mode. Damping is proportional to the tangent stiffness.
        takeda (default None): How the storeys crack and yield; None: they stay linear.

    Raises:
        InputError: A value is out of range, or the lists differ in length.
    """

    name: str
    masses: tuple[float, ...]
    stiffnesses: tuple[float, ...]
    damping_ratio: float
    takeda: Takeda | None = None

    def __post_init__(self) -> None:
        if not self.masses or len(self.stiffnesses) != len(self.masses):
            raise InputError("every storey needs one mass and one stiffness")
        if not all(0 < value < math.inf for value in (*self.masses, *self.stiffnesses)):
            raise InputError("every mass and stiffness must be positive")
        if self.takeda and len(self.takeda.yield_shears) != len(self.masses):
            raise InputError("every storey needs one yield shear")
        if not 0 <= self.damping_ratio < 1:
            raise InputError("damping_ratio must be from 0 to below 1: write 3% as 0.03")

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
        """The first three elastic periods, in seconds."""
        return self._modes[0]

    @property
    def period(self) -> float:
        """The first elastic period, in seconds."""
        return float(self.periods[0])

    @property
    def mode_shape(self) -> Floats:
        """The first mode, 1 at the roof."""
        return self._modes[1]

    @property
    def modal_mass(self) -> float:
        """In kg, of the first mode normalised at the roof (4.4.1): what a mass ratio refers to."""
        return float(np.dot(self.masses, self.mode_shape**2))

    @property
    def damping_factor(self) -> float:
        """β in c = β·k, in seconds."""
        return self.damping_ratio * self.period / math.pi

    @public
    def scaled(self, mass: float, accel: float, time: float) -> "Building":
        """Make a scale model.

        Args:
            mass (ratio): Multiplies the masses.
            accel (ratio): Multiplies the accelerations at which it cracks and yields.
            time (ratio): Multiplies the periods.

        Returns:
            A new building.

        Raises:
            InputError: A factor is not positive.
        """
        if not all(0 < factor < math.inf for factor in (mass, accel, time)):
            raise InputError("`mass`, `accel` and `time` must be positive")
        takeda = self.takeda
        if takeda:
            shears = tuple(shear * mass * accel for shear in takeda.yield_shears)
            takeda = replace(takeda, yield_shears=shears)
        masses = tuple(m * mass for m in self.masses)
        stiffnesses = tuple(k * mass / time**2 for k in self.stiffnesses)
        return replace(self, masses=masses, stiffnesses=stiffnesses, takeda=takeda)
