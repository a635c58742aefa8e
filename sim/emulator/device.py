"""The device as time passes: its sample clock, its outputs and its watchdog."""

import math
import time

import numpy as np

from daq.arrays import Floats
from sim.emulator.bench import Bench
from sim.emulator.profiles import DriverError, Hardware
from sim.emulator.tasks import Task

_MOST_AT_ONCE = 60.0  # s; a longer pause of the PC is not made up


class Device:
    """Samples are computed when they are needed. At infinite speed, only when they are read."""

    def __init__(self, hardware: Hardware, bench: Bench, speed: float) -> None:
        self.hardware, self.bench, self.speed = hardware, bench, speed
        self.tasks: dict[str, Task] = {}
        self.lines: dict[str, bool] = {}  # digital outputs keep their last value,
        self.volts: dict[str, float] = {}  # and so do analogue ones
        self.expired: set[str] = set()  # hosts
        self.plugged = True
        self.clock_stalled = False
        self._computed_to = time.monotonic()

    def running(self, kind: str) -> list[Task]:
        return [t for t in self.tasks.values() if t.kind == kind and t.running and not t.failure]

    def due(self) -> float:
        """Samples that have been acquired but not yet computed."""
        if self.speed == math.inf:
            return 0.0
        return (time.monotonic() - self._computed_to) * self.bench.rig.rate * self.speed

    def catch_up(self) -> None:
        if count := int(self.due()):
            self._computed_to += count / (self.bench.rig.rate * self.speed)
            self.advance(min(count, round(_MOST_AT_ONCE * self.bench.rig.rate)))

    def advance(self, count: int) -> None:
        acquiring = [] if self.clock_stalled else self.running("ai")
        outputs: dict[str, Floats | float] = dict(self.volts)
        for task in self.running("ao") if acquiring else ():
            if task.rate is not None:
                for terminal, row in zip(task.terminals, task.generate(count), strict=True):
                    held = row[-1] if len(row) else self.volts.get(terminal.physical, 0.0)
                    outputs[terminal.physical] = np.append(row, np.full(count - len(row), held))
                    self.volts[terminal.physical] = float(held)
        sensors = self.bench.advance(count, outputs)
        for task in acquiring:
            if task.samples:
                task.samples.put(sensors)

    def set_lines(self, levels: dict[str, bool]) -> None:
        if not levels.items() <= self.lines.items():
            self.catch_up()
            self.lines |= levels
        self.bench.follow(self.lines)

    def watch(self) -> float:
        """Expire the watchdogs that are due. Returns the time at which to look again."""
        now = time.monotonic()
        for task in self.running("watchdog"):
            if task.expires_at <= now:
                task.expires_at = math.inf
                self.expired.add(task.host)
                states = task.expiry_states.items()
                self.set_lines({line: on for line, on in states if isinstance(on, bool)})
                self.volts |= {output: v for output, v in states if not isinstance(v, bool)}
                if self.hardware.chassis:
                    self.abort(DriverError(-201478, "The chassis watchdog timer expired."), task)
        if self.bench.heartbeat_ends <= now and not self.bench.contacts.safe:
            self.bench.follow(self.lines)
        ends = [task.expires_at for task in self.running("watchdog")] + [self.bench.heartbeat_ends]
        return min((end for end in ends if end > now), default=math.inf)

    def abort(self, failure: DriverError, spared: Task | None = None) -> None:
        for task in self.tasks.values():
            if task.running and task is not spared:
                task.failure = failure

    def reset(self, failure: DriverError) -> None:
        """As at power-up. Running tasks are lost."""
        self.set_lines(dict.fromkeys(self.lines, False))
        self.abort(failure)
        self.volts.clear()
        self.expired.clear()
