"""How a simulated rig differs from its design, and the faults that it can rehearse."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from controller.valves import ValveTable
from daq.settings import Name, Period, Ratio, Seconds, Section
from daq.wiring import Wiring
from sim.building.builtin import BUILT_IN
from sim.building.description import Description
from sim.building.model import Building
from sim.rig.specimen import Specimen
from sim.rig.table import Hydraulics

BuildError = Annotated[Ratio, Field(gt=-1)]
SensorFault = Literal["nan", "saturated", "stuck", "reversed", "offset"]
TableFault = Literal["table-gain", "table-dead", "table-crossed"]


class Fault(Section):
    kind: SensorFault | TableFault | Literal["stuck-valve"]
    target: str  # a channel, an axis of the table, or a relay as "<axis>.<relay>"
    at: Seconds | None = None  # after a motion's first sample; unset: from the start
    duration: Period | None = None  # unset: for good
    value: float = 0.0  # the offset, in the channel's SI unit; or the table's gain

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.kind == "table-gain" and not 0 < abs(self.value) <= 100:
            raise ValueError("value: give the table's gain, such as 2, or -1 for a wrong sign")
        return self


class BuildingInLoop(Section):
    """A full-size building, and the factors that shrink it to fit under the specimen."""

    name: Literal["tower30", "steel20"] | None = None
    model: Description | None = None  # a building file's keys, so that each run keeps them
    scale: Annotated[Ratio, Field(ge=1e-3, le=100)] = 0.25  # of accelerations
    time_scale: Annotated[Ratio, Field(ge=0.01, le=100)] = 0.5
    mass_ratio: Annotated[Ratio, Field(ge=1e-4, le=0.5)] = 0.05

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.name is None) == (self.model is None):
            raise ValueError('give either name = "tower30" or "steel20", or a model table')
        return self

    def under(self, specimen: Specimen) -> Building:
        full = self.model.building("model") if self.model else BUILT_IN[str(self.name)]()
        mass = specimen.damper.mass / self.mass_ratio / full.modal_mass
        return full.scaled(mass, self.scale, self.time_scale)


class Simulation(Section):
    seed: int = Field(1, ge=0)
    noise: Annotated[Ratio, Field(ge=0)] = 1.0  # multiplies noise and offsets; 0: ideal sensors
    valve_lag: Seconds = 0.05
    build_error: BuildError = 0.0  # of every damping coefficient
    build_errors: dict[Name, dict[Name, BuildError]] = {}  # by axis and mode, instead
    faults: tuple[Fault, ...] = ()
    building: BuildingInLoop | None = None  # set: a motion is the ground under this building
    table: Hydraulics | None = None  # unset: the table is perfect

    @property
    def models_table(self) -> bool:
        return self.table is not None and self.building is None


@dataclass(frozen=True)
class Setup:
    """Everything that a simulated rig is built from."""

    wiring: Wiring
    specimens: Mapping[str, Specimen]  # by axis, as designed
    valves: ValveTable
    feedback: Mapping[str, tuple[int, float]]  # channel to its relay's number and on-voltage
    piston_area: float
    simulation: Simulation
