"""What a backend needs to know about the rig: its device, inputs and outputs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from daq.channels import Channel
from daq.settings import Period, Section, Voltage, in_unit


class Device(Section):
    kind: Literal["simulated", "ni"] = "simulated"
    server: str | None = None  # host:port of NI's gRPC device server; unset: the local driver
    watchdog: Period = 0.5  # the outputs go low this long after the last write
    heartbeat_line: str | None = None  # toggled for a timer relay, if there is no watchdog
    accept_no_watchdog: bool = False
    permit_line: str | None = None  # high only while the rig is healthy
    stop_line: str | None = None  # emergency stop, normally closed: low means stop
    read_timeout: Period = 1.0


class DriveOutput(Section):
    """The analogue output that gives one axis's acceleration to the table's own controller."""

    output: str
    gain: Annotated[float, in_unit("m/s^2/V"), Field(gt=0)]
    max_volts: Annotated[Voltage, Field(gt=0)] = 10.0


@dataclass(frozen=True)
class Wiring:
    device: Device
    rate: float  # Hz, as requested
    channels: Mapping[str, Channel]  # in the order of a block's columns
    relay_lines: Mapping[str, str | None]  # "<axis>.<relay>" to line, in the order written
    drives: Mapping[str, DriveOutput | None]  # by axis, in the order of a drive's columns
    ramp: float  # s, at a drive signal's start, end and abort
