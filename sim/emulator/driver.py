"""The driver's rules: what may be configured, reserved, started and written, and when."""

import time

import numpy as np

from daq.arrays import Floats
from sim.emulator.device import Device
from sim.emulator.profiles import DriverError, Kind, normal
from sim.emulator.tasks import InputBuffer, Task, Terminal

_DEFAULT_WIRING = -1


class Driver(Device):
    def task(self, name: str, working: bool = True) -> Task:
        if name not in self.tasks:
            raise DriverError(-200088, "Task specified is invalid or does not exist.")
        task = self.tasks[name]
        if working:
            if task.failure:
                raise DriverError(task.failure.code, str(task.failure))
            self.require_plugged()
        return task

    def require_plugged(self) -> None:
        if not self.plugged:
            raise DriverError(-201003, "Device cannot be accessed.")

    def add(
        self, task: Task, kind: Kind, physical: str, name: str, volts: float = 0, wiring: int = -1
    ) -> None:
        product, physical = self.hardware.require(physical, kind), normal(physical)
        if task.running:
            raise DriverError(-200479, "Channels cannot be added while the task is running.")
        if task.kind not in (None, kind):
            raise DriverError(-200559, "A task cannot mix channel types.")
        if any(terminal.physical == physical for terminal in task.terminals):
            raise DriverError(-200489, f"{physical} is already in the task.")
        ranges = product.ranges if kind == "ai" else (10.0,)
        if volts > ranges[-1]:
            raise DriverError(-200077, f"{product.name} has no range beyond ±{ranges[-1]:g} V.")
        if wiring != _DEFAULT_WIRING and wiring not in product.wirings(
            int(physical.rpartition("ai")[2])
        ):
            raise DriverError(-200077, f"{product.name} has no such terminal configuration here.")
        task.kind = kind
        limit = next(limit for limit in ranges if limit >= volts)
        task.terminals.append(
            Terminal(physical, name or physical, product, limit, ac_coupled=product.delta_sigma)
        )

    def clock(self, task: Task, rate: float, source: str, samples: int) -> None:
        if not task.terminals:
            raise DriverError(-200478, "The task has no channels.")
        if task.kind == "ai" and rate > 0:
            rate = self.hardware.real_rate([t.physical for t in task.terminals], rate)
        elif task.kind != "ao" or not normal(source).endswith("/ai/sampleclock"):
            raise DriverError(-200077, "The emulator clocks only inputs, and outputs from them.")
        # The driver's least buffer for a continuous task depends on its rate.
        least = 1000 if rate <= 100 else 10_000 if rate <= 10_000 else 100_000
        task.rate, task.buffer_size = rate, max(samples, least)

    def start(self, task: Task) -> None:
        if task.running:
            raise DriverError(-200479, "The task is already running.")
        if task.kind is None:
            raise DriverError(-200478, "The task has no channels.")
        if self.hardware.chassis and self.expired:
            raise DriverError(-201478, "The chassis watchdog timer expired. Reset the chassis.")
        self._reserve(task)
        self.catch_up()
        if task.kind == "watchdog":
            task.expires_at = time.monotonic() + task.timeout
        elif task.kind == "ao" and task.rate and not task.queued.size:
            raise DriverError(-200462, "Generation cannot start: the output buffer is empty.")
        elif task.kind == "ai" and task.rate:
            self.bench.set_rate(task.rate)
            columns = [self.bench.columns.get(t.physical, -1) for t in task.terminals]
            task.samples = InputBuffer(task.terminals, columns, task.rate, task.buffer_size)
        task.running = True

    def _reserve(self, task: Task) -> None:
        others = [t for t in self.tasks.values() if t.running and not t.failure]
        if task.kind == "watchdog" and self.hardware.chassis and others:
            raise DriverError(-201477, "A watchdog task cannot start while others are reserved.")
        for other in others:
            if self._resources(task) & self._resources(other):
                code = -200587 if task.kind in ("di", "do") else -50103
                raise DriverError(code, "The specified resource is reserved.")

    def _resources(self, task: Task) -> set[str]:
        if task.kind == "watchdog":
            return {f"{task.host}/watchdog"}
        if task.kind == "ai":  # one converter or one module serves one task
            return {t.physical.partition("/")[0] + "/ai" for t in task.terminals}
        return {terminal.physical for terminal in task.terminals}

    def write_lines(self, task: Task, levels: bytes) -> None:
        if task.kind != "do" or len(levels) != len(task.terminals):
            raise DriverError(-200524, "The data does not match the task's channels.")
        if any(self.hardware.host(t.physical) in self.expired for t in task.terminals):
            raise DriverError(-200678, "Write failed: the watchdog timer has expired.")
        self.set_lines({t.physical: bool(on) for t, on in zip(task.terminals, levels, strict=True)})

    def write_volts(self, task: Task, volts: Floats) -> None:
        """``volts`` is (channel, sample)."""
        if task.kind != "ao" or len(volts) != len(task.terminals):
            raise DriverError(-200524, "The data does not match the task's channels.")
        if not np.abs(volts).max() <= 10:
            raise DriverError(-200561, "Attempted to write a sample beyond the output's range.")
        self.catch_up()
        self.task(task.name)
        if task.rate is None:
            self.volts |= {t.physical: v for t, v in zip(task.terminals, volts[:, -1], strict=True)}
            return
        queued = np.hstack([task.queued.reshape(len(volts), -1), volts])
        if queued.shape[1] > task.buffer_size:
            raise DriverError(-200292, "The samples do not fit into the output buffer.")
        task.queued = queued

    def make_watchdog(self, name: str, device: str, timeout: float) -> Task:
        self.require_plugged()
        most = self.hardware.product(device).max_watchdog
        if not most:
            raise DriverError(-200662, f"{device} has no watchdog timer.")
        if not 0 < timeout <= most:
            raise DriverError(-200668, f"The watchdog's timeout can be {most:g} s at most.")
        return Task(name, "watchdog", host=normal(device), timeout=timeout)

    def feed(self, task: Task) -> None:
        if task.host in self.expired:
            raise DriverError(-200644, "An expired watchdog timer cannot be reset.")
        task.expires_at = time.monotonic() + task.timeout

    def clear_expiry(self, task: Task) -> None:
        if not self.hardware.chassis:  # NI's manual: a chassis stays expired until it is reset
            self.expired.discard(task.host)
            self.feed(task)
