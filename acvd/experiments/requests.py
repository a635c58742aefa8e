"""What an operator asks for. A ``start`` command and each step of a plan hold one of these."""

from typing import Annotated, Literal

from pydantic import Field

from daq.settings import Name, Period, Ratio, Section


class Request(Section):
    name: Name | None = None  # for the run's folder
    speed: Annotated[float, Field(ge=0.1)] | Literal["max"] = 1.0  # simulated rig only
    trigger: bool = False  # wait for the table's own controller to play the signal


class Earthquake(Request):
    kind: Literal["earthquake"] = "earthquake"
    motions: list[str] = Field(min_length=1)  # a file for each axis, in order; "-": stays still
    unit: str | None = None
    dt: Period | None = None
    channel: str | None = None  # one for all files, or one for each with commas between
    scale: Ratio = 1.0
    time_scale: Annotated[Ratio, Field(gt=0)] = 1.0
    mode: Name | None = None  # held; unset: automatic control
