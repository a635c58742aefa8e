"""Analogue channels, their calibration, and channels derived from them."""

import datetime
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from daq.settings import Name, Seconds, Section, Voltage, keyed

SiUnit = Literal["m", "m/s", "m/s^2", "Pa", "N", "N*m", "V", "A", "K", "rad", ""]
_SATURATION_MARGIN = 0.001  # of the span: an amplifier stops just short of its rail


class Sensor(Section):
    """A two-point calibration: the ends of ``volts`` read as the ends of ``range``."""

    unit: SiUnit
    volts: tuple[Voltage, Voltage]
    range: tuple[float, float]
    max_offset: float | None = Field(None, gt=0)  # if set, the channel is zeroed at start-up
    max_noise: float | None = Field(None, gt=0)  # RMS at rest
    stuck_time: Seconds = 1.0  # 0: the channel may be constant
    critical: bool = True  # False: its failure is a warning, not a fault
    calibration_due: datetime.date | None = None
    input_range: tuple[Voltage, Voltage] = (-10.0, 10.0)
    terminal: Literal["differential", "rse", "nrse", "pseudo-differential"] = "differential"
    iepe: bool = False
    bits: int = Field(16, ge=4, le=24)  # a change of two steps or less is never movement
    noise: float = Field(0.0, ge=0)  # simulated rig only, RMS; at least 0.6 of a step

    @model_validator(mode="before")
    @classmethod
    def _convert(cls, data: Any) -> Any:
        if not isinstance(data, dict) or data.get("unit") not in SiUnit.__args__:  # type: ignore[attr-defined]
            return data
        data = dict(data)
        for key in {"max_offset", "max_noise", "noise"} & data.keys():
            if data[key] is not None:
                data[key] = keyed(key, data[key], data["unit"], difference=True)
        if isinstance(data.get("range"), list):
            data["range"] = [keyed("range", end, data["unit"]) for end in data["range"]]
        return data

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in ("volts", "input_range"):
            low, high = getattr(self, key)
            if low >= high:
                raise ValueError(f"{key}: give the lower voltage first")
        if self.range[0] == self.range[1]:
            raise ValueError("range: its two ends must differ")
        if self.usable_volts[0] >= self.usable_volts[1]:
            raise ValueError("input_range: does not overlap volts")
        return self

    @property
    def gain(self) -> float:
        """SI units per volt."""
        return (self.range[1] - self.range[0]) / (self.volts[1] - self.volts[0])

    @property
    def bias(self) -> float:
        """The reading at 0 V."""
        return self.range[0] - self.gain * self.volts[0]

    @property
    def usable_volts(self) -> tuple[float, float]:
        """Outside these, the sensor or the input is saturated."""
        low = max(self.volts[0], self.input_range[0])
        high = min(self.volts[1], self.input_range[1])
        margin = _SATURATION_MARGIN * (high - low)
        return low + margin, high - margin


class Channel(Sensor):
    sensor: Name | None = None  # the entry of [sensors] that gave the defaults
    input: str | None = None  # such as Dev1/ai0
    measures: Name | None = None  # what a simulated rig feeds it; by default, its own name


class Derived(Section):
    """The mean of channels, or the difference of two, optionally times a constant."""

    mean: tuple[Name, ...] | None = Field(None, min_length=1)
    difference: tuple[Name, Name] | None = None
    times: float | str = 1.0
    unit: SiUnit | None = None  # needed if `times` has a dimension

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.mean is None) == (self.difference is None):
            raise ValueError("give either mean or difference")
        if len(self.terms) < len(self.mean or self.difference or ()):
            raise ValueError("names the same channel twice")
        return self

    @property
    def terms(self) -> dict[str, float]:
        if self.difference:
            return dict(zip(self.difference, (1.0, -1.0), strict=True))
        names = self.mean or ()
        return dict.fromkeys(names, 1 / len(names))
