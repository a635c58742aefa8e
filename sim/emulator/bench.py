"""Everything outside the device: cables, the timer relay, the table and the specimen."""

import math
import time
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from daq.arrays import Floats, Volts
from daq.drive import Drive
from daq.playback import Playback
from sim.emulator.profiles import normal
from sim.rig.rig import SimulatedRig
from sim.rig.settings import Fault, Setup

_PAUSE = 1.0  # s of silence, after which the next drive signal counts as a new motion


class Contacts(NamedTuple):
    """What reaches the valves and the table."""

    relays: tuple[bool, ...]
    permit: bool

    @property
    def safe(self) -> bool:
        return not (self.permit or any(self.relays))


class Trace:
    """What has reached the table, sample by sample, as an oscilloscope would show it."""

    def __init__(self) -> None:
        self.blocks: list[tuple[Floats, bool]] = []

    def read(self) -> tuple[Floats, NDArray[np.bool_]]:
        """The (sample, axis) volts of the drive outputs, and the permit."""
        volts, permits = zip(*list(self.blocks), strict=True)
        return np.vstack(volts), np.repeat(permits, [len(block) for block in volts])


class Bench:
    def __init__(self, setup: Setup) -> None:
        self._setup, self._wiring = setup, setup.wiring
        self.columns = {
            normal(channel.input or ""): column
            for column, channel in enumerate(setup.wiring.channels.values())
        }
        self.stop_pressed = False
        self.contacts = Contacts((False,) * len(setup.wiring.relay_lines), False)
        self.changed_at = time.monotonic()
        self.heartbeat_ends = -math.inf  # when the timer relay drops out
        self._beat = False
        self._faults: list[Fault] = []
        self._own_copy: Playback | None = None
        self.traces: list[Trace] = []
        self._silent = math.inf
        self.rig = SimulatedRig(setup, setup.wiring.rate)
        SimulatedRig(setup, self.rig.rate).advance(np.zeros((2, len(setup.specimens))))  # compile

    def set_rate(self, rate: float) -> None:
        if rate != self.rig.rate:
            self.rig = SimulatedRig(self._setup, rate)
            self.rig.write(self.contacts.relays)
            for fault in self._faults:
                self.rig.inject(fault)

    def inject(self, fault: Fault) -> None:
        self._faults.append(fault)
        self.rig.inject(fault)

    def clear_faults(self) -> None:
        self._faults.clear()
        self.rig.clear_faults()

    def play(self, drive: Drive) -> None:
        """The table plays its own copy of a motion."""
        self._own_copy = self._wiring.playback(drive, self.rig.rate)

    def level(self, line: str) -> bool:
        """Of a digital input. Only the closed emergency stop pulls one high."""
        return line == normal(self._wiring.device.stop_line or "") and not self.stop_pressed

    def follow(self, lines: Mapping[str, bool]) -> None:
        """Pass the device's digital outputs on, through the timer relay if there is one."""
        device, now = self._wiring.device, time.monotonic()
        powered = True
        if device.heartbeat_line:
            if (beat := lines.get(normal(device.heartbeat_line), False)) != self._beat:
                self._beat, self.heartbeat_ends = beat, now + device.watchdog
            powered = now < self.heartbeat_ends
        *relays, permit = (
            powered and lines.get(normal(line or ""), False)
            for line in (*self._wiring.relay_lines.values(), device.permit_line)
        )
        if (contacts := Contacts(tuple(relays), permit)) != self.contacts:
            self.contacts, self.changed_at = contacts, now
            self.rig.write(relays)

    def advance(self, count: int, outputs: Mapping[str, Floats | float]) -> Volts:
        """``count`` samples of every sensor, given the volts at the analogue outputs."""
        volts, accel, position = np.zeros((3, count, len(self._wiring.drives)))
        for axis, drive in enumerate(self._wiring.drives.values()):
            if drive:
                volts[:, axis] = outputs.get(normal(drive.output), 0.0)
                (position if drive.is_position else accel)[:, axis] = drive.gain * volts[:, axis]
        for trace in self.traces:
            trace.blocks.append((volts, self.contacts.permit))
        self.rig.permit = self.contacts.permit or not self._wiring.device.permit_line
        if not self.rig.permit:
            self._own_copy = None
        if self._own_copy is not None:
            accel += self._own_copy.take(count)

        if not (self.rig.permit and (accel.any() or position.any())):
            self._silent += count / self.rig.rate
        else:
            if self._silent >= _PAUSE:
                self.rig.begin_motion()
            self._silent = 0.0
        return self.rig.advance(accel, position=position)
