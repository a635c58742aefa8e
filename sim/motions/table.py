"""What a motion asks of the table."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from daq.integrate import integrate
from sim.motions.motion import Motion


class Limits(Protocol):
    """A rig's ``table``, or a ``TableLimits``."""

    @property
    def max_displacement(self) -> float: ...
    @property
    def max_velocity(self) -> float: ...
    @property
    def max_acceleration(self) -> float: ...


@dataclass(frozen=True)
class TableLimits:
    """To either side of rest, in m, m/s and m/s²."""

    max_displacement: float
    max_velocity: float
    max_acceleration: float


@dataclass(frozen=True)
class Demand:
    """One quantity's peak against its limit."""

    quantity: str
    unit: str
    peak: float
    limit: float

    @property
    def exceeded(self) -> bool:
        return self.peak > self.limit


@dataclass(frozen=True)
class TableDemand:
    displacement: Demand
    velocity: Demand
    acceleration: Demand
    final_displacement: float
    final_velocity: float

    @property
    def demands(self) -> tuple[Demand, Demand, Demand]:
        return self.displacement, self.velocity, self.acceleration

    @property
    def within_limits(self) -> bool:
        return not any(demand.exceeded for demand in self.demands)

    @property
    def largest_scale(self) -> float:
        """The factor at which the motion would just reach a limit."""
        return min((d.limit / d.peak for d in self.demands if d.peak), default=float("inf"))

    @property
    def drifts(self) -> bool:
        """Whether the table ends far from where it began, as after an uncorrected baseline."""
        return abs(self.final_displacement) > 0.5 * self.displacement.peak


def table_demand(motion: Motion, limits: Limits) -> TableDemand:
    """The peaks of ``motion``, integrated from rest exactly as it is, with no correction."""
    velocity, displacement = integrate(motion.accel, motion.dt)
    return TableDemand(
        Demand("displacement", "m", float(np.abs(displacement).max()), limits.max_displacement),
        Demand("velocity", "m/s", float(np.abs(velocity).max()), limits.max_velocity),
        Demand("acceleration", "m/s^2", motion.peak, limits.max_acceleration),
        float(displacement[-1]),
        float(velocity[-1]),
    )
