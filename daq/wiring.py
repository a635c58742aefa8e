"""What a backend needs to know about the rig: its device, inputs and outputs."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field

from daq.channels import Channel
from daq.drive import Drive
from daq.errors import InputError
from daq.settings import Period, Section, Voltage, in_unit


def _address(text: str) -> str:
    match = re.fullmatch(r"([A-Za-z0-9._-]+|\[[0-9A-Fa-f:]+\]):([0-9]{1,5})", text)
    if not match or not 0 < int(match[2]) < 65536:
        raise ValueError(f"{text!r} must be host:port, such as 127.0.0.1:31763")
    return text


class Device(Section):
    kind: Literal["simulated", "ni"] = "simulated"
    # NI's gRPC device server; unset: the local driver
    server: Annotated[str, AfterValidator(_address)] | None = None
    watchdog: Period = 0.5  # the outputs go low this long after the last write
    heartbeat_line: str | None = None  # toggled for a timer relay, if there is no watchdog
    accept_no_watchdog: bool = False
    permit_line: str | None = None  # lets the table move
    permit: Literal["armed", "healthy"] = "healthy"  # "armed": also only while armed or playing
    stop_line: str | None = None  # emergency stop, normally closed: low means stop
    read_timeout: Period = 1.0
    # How far ahead the drive signal is written, and so how late an abort's ramp begins.
    drive_buffer: Annotated[Period, Field(le=30)] = 0.5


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

    @property
    def time_to_stop(self) -> float:
        """Seconds from an abort to the end of its ramp."""
        buffered = self.device.kind == "ni" and any(self.drives.values())
        return self.ramp + buffered * self.device.drive_buffer

    def terminals(self) -> list[str]:
        """Every channel and line that is used, starting with the analogue inputs."""
        device = self.device
        used = [
            *(channel.input for channel in self.channels.values()),
            *self.relay_lines.values(),
            *(drive.output for drive in self.drives.values() if drive),
            *(device.permit_line, device.heartbeat_line, device.stop_line),
        ]
        return [terminal for terminal in used if terminal]

    def check_drive(self, drive: Drive) -> None:
        """Raises InputError unless the analogue outputs can carry the drive unclipped."""
        if drive.kind != "acceleration" or not any(self.drives.values()):
            raise InputError(f"this rig has no analogue output for a drive's {drive.kind}")
        peaks = np.abs(drive.values).max(axis=0)
        for (axis, output), peak in zip(self.drives.items(), peaks, strict=True):
            if output is None and peak != 0:
                raise InputError(f"axes.{axis}.drive: is missing, so this axis cannot be played")
            if output and not peak <= output.gain * output.max_volts:
                raise InputError(
                    f"the drive in {axis} peaks at {peak:.3g} m/s², which takes "
                    f"{peak / output.gain:.3g} V: axes.{axis}.drive.max_volts is "
                    f"{output.max_volts:g} V"
                )
