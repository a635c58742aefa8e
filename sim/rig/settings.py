"""How a simulated rig differs from its design, and the faults that it can rehearse."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from controller.valves import ValveTable
from daq.settings import Name, Period, Ratio, Seconds, Section
from daq.wiring import Wiring
from sim.rig.specimen import Specimen

BuildError = Annotated[Ratio, Field(gt=-1)]
SensorFault = Literal["nan", "saturated", "stuck", "reversed", "offset"]


class Fault(Section):
    kind: SensorFault | Literal["stuck-valve"]
    target: str  # a channel, or a relay as "<axis>.<relay>"
    at: Seconds | None = None  # after a motion's first sample; unset: from the start
    duration: Period | None = None  # unset: for good
    value: float = 0.0  # the offset, in the channel's SI unit


class Simulation(Section):
    seed: int = Field(1, ge=0)
    noise: Annotated[Ratio, Field(ge=0)] = 1.0  # multiplies noise and offsets; 0: ideal sensors
    valve_lag: Seconds = 0.05
    build_error: BuildError = 0.0  # of every damping coefficient
    build_errors: dict[Name, dict[Name, BuildError]] = {}  # by axis and mode, instead
    faults: tuple[Fault, ...] = ()


@dataclass(frozen=True)
class Setup:
    """Everything that a simulated rig is built from."""

    wiring: Wiring
    specimens: Mapping[str, Specimen]  # by axis, as designed
    valves: ValveTable
    feedback: Mapping[str, tuple[int, float]]  # channel to its relay's number and on-voltage
    piston_area: float
    simulation: Simulation
