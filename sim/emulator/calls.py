"""The device server's calls. Each takes a request and returns the fields of its reply."""

import math
import threading
import time
from typing import Any

import grpc
import numpy as np
from nidaqmx.utils import unflatten_channel_string as expand

from sim.emulator.driver import Driver
from sim.emulator.profiles import DriverError, Kind, normal
from sim.emulator.tasks import Task

Reply = dict[str, Any] | None
_NEW, _EXISTING = 1, 2
_HIGH, _NO_CHANGE, _CONTINUOUS, _BY_CHANNEL, _CLEAR_EXPIRY = 10192, 10160, 10123, 0, 1


class SessionError(Exception):
    """The server's refusal, as opposed to the driver's."""

    def __init__(self, status: Any, message: str) -> None:
        super().__init__(message)
        self.status = status


class Calls:
    """Each method has its call's name, and runs with ``lock`` held."""

    def __init__(self, driver: Driver, lock: threading.Condition) -> None:
        self._driver, self._lock = driver, lock
        self._unnamed = 0

    def CreateTask(self, request: Any) -> Reply:
        return self._session(request, Task)

    def CreateWatchdogTimerTaskEx(self, request: Any) -> Reply:
        settings = request.device_name, request.timeout
        return self._session(request, lambda name: self._driver.make_watchdog(name, *settings))

    def _session(self, request: Any, make: Any) -> Reply:
        """As on NI's server, a session outlives its client."""
        self._unnamed += 1
        name, tasks = request.session_name or f"_unnamedTask<{self._unnamed}>", self._driver.tasks
        new = name not in tasks
        if not new and request.initialization_behavior == _NEW:
            raise SessionError(grpc.StatusCode.ALREADY_EXISTS, f"Session {name} already exists.")
        if new and request.initialization_behavior == _EXISTING:
            raise SessionError(grpc.StatusCode.FAILED_PRECONDITION, f"No session {name} exists.")
        if new:
            tasks[name] = make(name)
        return {"task": {"name": name}, "new_session_initialized": new}

    def CreateAIVoltageChan(self, request: Any) -> None:
        self._add_analogue(request, "ai", request.terminal_config_raw)

    def CreateAOVoltageChan(self, request: Any) -> None:
        self._add_analogue(request, "ao", -1)

    def _add_analogue(self, request: Any, kind: Kind, wiring: int) -> None:
        volts = max(abs(request.min_val), abs(request.max_val))
        name = request.name_to_assign_to_channel
        for physical in expand(request.physical_channel):
            self._driver.add(self._task(request), kind, physical, name, volts, wiring)

    def CreateDOChan(self, request: Any, kind: Kind = "do") -> None:
        for line in expand(request.lines):
            self._driver.add(self._task(request), kind, line, request.name_to_assign_to_lines)

    def CreateDIChan(self, request: Any) -> None:
        self.CreateDOChan(request, "di")

    def CfgSampClkTiming(self, request: Any) -> None:
        if request.sample_mode_raw != _CONTINUOUS:
            raise DriverError(-200077, "The emulator samples only continuously.")
        task = self._task(request)
        self._driver.clock(task, request.rate, request.source, request.samps_per_chan)

    def StartTask(self, request: Any) -> None:
        self._driver.start(self._task(request))
        self._lock.notify_all()

    def StopTask(self, request: Any) -> None:
        self._driver.catch_up()
        self._driver.task(request.task.name, working=False).running = False

    def ClearTask(self, request: Any) -> None:
        self.StopTask(request)
        del self._driver.tasks[request.task.name]

    def ResetDevice(self, request: Any) -> None:
        self._driver.require_plugged()
        self._driver.hardware.product(request.device_name)
        self._driver.reset(DriverError(-88709, "The task was aborted by a device reset."))

    def ReadAnalogF64(self, request: Any) -> Reply:
        driver, count = self._driver, request.num_samps_per_chan
        give_up = time.monotonic() + (math.inf if request.timeout < 0 else request.timeout)
        while True:
            task = self._started(request, auto_start=True)
            if (samples := task.samples) is None or task.rate is None:
                raise DriverError(-200077, "The emulator reads only clocked analogue inputs.")
            if count * len(task.terminals) > request.array_size_in_samps:
                raise DriverError(-200229, "The buffer is too small for the samples requested.")
            missing = count - samples.waiting - (0 if driver.clock_stalled else driver.due())
            if driver.speed == math.inf and missing > 0 and not driver.clock_stalled:
                driver.advance(int(missing))
                break
            if missing <= 0 or samples.overflowed or (left := give_up - time.monotonic()) <= 0:
                break
            wait = 0.05 if driver.clock_stalled else missing / (task.rate * driver.speed)
            self._lock.wait(min(wait, left))
        driver.catch_up()
        volts = samples.take(count)
        packed = volts.T if request.fill_mode_raw == _BY_CHANNEL else volts
        return {
            "status": 0 if len(volts) == count else -200284,  # a timeout is a normal reply
            "read_array": packed.ravel().tolist(),
            "samps_per_chan_read": len(volts),
        }

    def ReadDigitalLines(self, request: Any) -> Reply:
        terminals = self._started(request, auto_start=True).terminals
        levels = bytes(self._driver.bench.level(terminal.physical) for terminal in terminals)
        return {"read_array": levels, "samps_per_chan_read": 1, "num_bytes_per_samp": 1}

    def WriteDigitalLines(self, request: Any) -> Reply:
        self._driver.write_lines(self._started(request, request.auto_start), request.write_array)
        return {"samps_per_chan_written": 1}

    def WriteAnalogF64(self, request: Any) -> Reply:
        task, count = self._task(request), request.num_samps_per_chan
        if task.rate is None:
            self._started(request, request.auto_start)
        self._driver.write_volts(task, np.array(request.write_array).reshape(-1, count))
        return {"samps_per_chan_written": count}

    def CfgWatchdogDOExpirStates(self, request: Any) -> None:
        lines = expand(request.channel_names)
        for line, state in zip(lines, request.expir_state_array, strict=True):
            self._driver.hardware.require(line, "do")
            if state != _NO_CHANGE:
                self._task(request).expiry_states[normal(line)] = state == _HIGH

    def CfgWatchdogAOExpirStates(self, request: Any) -> None:
        if not self._driver.hardware.chassis:
            raise DriverError(-200452, "This device's watchdog guards only digital lines.")
        outputs = expand(request.channel_names)
        for output, volts in zip(outputs, request.expir_state_array, strict=True):
            self._driver.hardware.require(output, "ao")
            self._task(request).expiry_states[normal(output)] = float(volts)

    def ControlWatchdogTask(self, request: Any) -> None:
        clear = request.action_raw == _CLEAR_EXPIRY
        (self._driver.clear_expiry if clear else self._driver.feed)(self._task(request))

    def GetErrorString(self, request: Any) -> Reply:
        return {"error_string": f"The emulated device reported error {request.error_code}."}

    def _task(self, request: Any) -> Task:
        return self._driver.task(request.task.name)

    def _started(self, request: Any, auto_start: bool) -> Task:
        task = self._task(request)
        if not task.running:
            if not auto_start:
                raise DriverError(-200846, "The task must be started before it is written to.")
            self._driver.start(task)
        return task
