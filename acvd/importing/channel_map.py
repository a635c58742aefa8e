"""The channel map: which of a log's columns holds which of a rig's signals."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from acvd.rig.model import Rig
from daq.errors import InputError
from daq.readers import DataFile
from daq.readers.decoding import read_text
from daq.settings import Name, Period, Ratio, Section, validate
from daq.toml import parse_toml

FORMAT = 1


def _bare_column(value: Any) -> Any:
    return value if isinstance(value, dict | Section) else {"column": value}


class Source(Section):
    column: str | int  # its name, or its number from 1 as `acvd info` lists it
    unit: str | None = None  # or what one of the file's numbers is worth: "0.5 g"
    scale: Ratio = 1.0  # -1 turns a sensor round
    zero: bool | None = None  # subtract the mean; unset: for motions and forces


class ModeSource(Section):
    column: str | int | None = None
    values: dict[Name, float | str] = {}  # by mode, what the column holds; unset: modes' names
    held: Name | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.column is None) == (self.held is None):
            raise ValueError("give either column or held")
        if len({spelling(value) for value in self.values.values()}) < len(self.values):
            raise ValueError("values: two modes have the same value")
        return self


class ChannelMap(Section):
    format: Literal[1]
    dt: Period | None = None
    simulated: bool = False
    channels: dict[Name, Annotated[Source, BeforeValidator(_bare_column)]] = Field(min_length=1)
    modes: dict[Name, Annotated[ModeSource, BeforeValidator(_bare_column)]] = {}


def spelling(value: float | str) -> str:
    """A cell of a mode column, so that 1, 1.0 and "1" are alike, and so are "a" and " A"."""
    try:
        return f"{float(value):g}"
    except ValueError:
        return str(value).strip().casefold()


def load_map(path: Path) -> ChannelMap:
    return validate(ChannelMap, parse_toml(read_text(path), str(path), FORMAT), str(path))


def map_by_name(file: DataFile, rig: Rig) -> ChannelMap:
    """For a log whose columns are named like the rig's signals, as an export's are."""
    numbers = {channel.name for channel in file.channels}
    channels = {name: Source(column=name) for name in rig.calibration.names if name in numbers}
    if not any(f"table_accel_{axis}" in channels for axis in rig.axes):
        raise InputError(
            f"no column is named table_accel_{next(iter(rig.axes))}, so give a channel map with "
            f"`channel_map`. The columns are {file.listing()}"
        )
    return ChannelMap(
        format=1,
        channels=channels,
        modes={
            axis: ModeSource(column=f"mode_{axis}")
            for axis in rig.axes
            if f"mode_{axis}" in file.texts and f"table_accel_{axis}" in channels
        },
    )
