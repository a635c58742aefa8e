"""What the shake table can do, and how closely it must follow."""

from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from daq.settings import Acceleration, Hertz, Length, Period, Ratio, Seconds, Section, in_unit

Velocity = Annotated[float, in_unit("m/s"), Field(gt=0)]


class Reach(NamedTuple):
    """One axis's peaks or limits, to either side of rest, in SI units."""

    displacement: float
    velocity: float
    acceleration: float


class Table(Section):
    max_displacement: Length = 0.5
    max_velocity: Velocity = 1.5
    max_acceleration: Acceleration = 10.0
    ramp: Period = 0.5  # what a start or a stop takes, where the limits allow
    band: Hertz | None = None  # following is judged below this; unset: to suit the specimen
    max_lag: Annotated[Seconds, Field(le=2)] = 0.06
    gain_range: tuple[Ratio, Ratio] = (0.6, 1.5)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 0 <= self.gain_range[0] < 1 < self.gain_range[1]:
            raise ValueError("gain_range: give a gain from 0 to below 1, and one above 1")
        return self

    @property
    def reach(self) -> Reach:
        return Reach(self.max_displacement, self.max_velocity, self.max_acceleration)
