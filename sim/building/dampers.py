"""What can stand on the roof, in SI units."""

import math
from dataclasses import dataclass, replace
from typing import Self

from controller.damper import Damper
from controller.law.settings import LawSettings
from controller.predictive.settings import PredictiveSettings
from daq.errors import InputError
from daq.public import public
from daq.units import GRAVITY


@public
@dataclass(frozen=True)
class Tmd:
    """A passive tuned mass damper.

    Args:
        mass (kg): That moves.
        stiffness (N/m): Of its spring.
        damping (N·s/m): Its dashpot's coefficient.

    Raises:
        InputError: A value is out of range.
    """

    mass: float
    stiffness: float
    damping: float

    def __post_init__(self) -> None:
        if not (0 < self.mass < math.inf and 0 < self.stiffness < math.inf):
            raise InputError("the mass and the stiffness must be positive")
        if not 0 <= self.damping < math.inf:
            raise InputError("the damping coefficient must not be negative")

    @classmethod
    @public
    def tuned(cls, mass: float, period: float, damping_ratio: float) -> Self:
        """Size the spring and the dashpot.

        Args:
            mass (kg): That moves.
            period (s): Undamped.
            damping_ratio (ratio): Of critical damping.

        Returns:
            The damper.

        Raises:
            InputError: A value is out of range.
        """
        if not 0 < period < math.inf:
            raise InputError(f"`period` must be positive, not {period:g}")
        omega = math.tau / period
        return cls(mass, mass * omega**2, 2 * damping_ratio * mass * omega)

    @property
    def period(self) -> float:
        """Undamped, in seconds."""
        return math.tau * math.sqrt(self.mass / self.stiffness)

    @property
    def damping_ratio(self) -> float:
        """Of critical damping."""
        return self.damping / (2 * math.sqrt(self.mass * self.stiffness))


@dataclass(frozen=True)
class IdealTmd:
    """Follows the equivalent period, retuned whenever its stroke crosses zero. Not buildable."""

    initial: Tmd


@dataclass(frozen=True)
class SensorNoise:
    """RMS of the white noise on what the predictive law measures."""

    accel: float = 0.005  # m/s², twice the quantisation noise of 12 bits over ±1.5 g
    stroke: float = 0.001  # m
    force: float = 0.002  # of the mass's weight
    seed: int = 0

    def __post_init__(self) -> None:
        if not all(0 <= level < math.inf for level in (self.accel, self.stroke, self.force)):
            raise InputError("noise levels must not be negative")

    def times(self, factor: float) -> Self:
        accel, stroke, force = (factor * level for level in (self.accel, self.stroke, self.force))
        return replace(self, accel=accel, stroke=stroke, force=force)

    def levels(self, mass: float) -> tuple[float, float, float, float]:
        """Base acceleration, lower stroke, damper stroke and damper force."""
        return self.accel, self.stroke, self.stroke, self.force * mass * GRAVITY


@dataclass(frozen=True)
class Acvd:
    """An ACVD TMD and its controller. The valves act ``valve_lag`` seconds after a command."""

    damper: Damper
    law: LawSettings | PredictiveSettings
    valve_lag: float = 0.1
    noise: SensorNoise = SensorNoise()

    def __post_init__(self) -> None:
        if not 0 <= self.valve_lag <= 60:
            raise InputError("valve_lag must be from 0 to 60 s")


RoofDamper = tuple[Tmd, ...] | IdealTmd | Acvd  # the empty tuple is the bare building


def damper_mass(damper: RoofDamper) -> float:
    if isinstance(damper, Acvd):
        return damper.damper.mass
    if isinstance(damper, IdealTmd):
        return damper.initial.mass
    return sum(tmd.mass for tmd in damper)
