"""NI-DAQmx devices behind the backend interface."""

import contextlib
from collections.abc import Sequence

from nidaqmx.errors import DaqError, Error

from daq.backend import Block, DeviceInfo
from daq.drive import Drive
from daq.errors import DeviceError
from daq.ni.connection import Connection, Unit
from daq.ni.drive import DriveStream
from daq.ni.errors import EXPIRED, NO_WATCHDOG, plain_errors
from daq.ni.inputs import Inputs
from daq.ni.outputs import Outputs
from daq.ni.tasks import Tasks
from daq.wiring import Wiring

_LONGEST_ABORT = 5.0  # s of queue. With more, an abort is handled like a fault, and does not wait


def _refuse_mixture(units: set[Unit]) -> None:
    """Made-up samples must never work real valves, nor a real table move without arming."""
    simulated = sorted(unit.name for unit in units if unit.simulated)
    if 0 < len(simulated) < len(units):
        raise DeviceError(
            f"{', '.join(simulated)} is simulated in NI MAX, but the rig's other devices are real"
        )


class NiBackend:
    """Acquires from ``open``, so reads and writes must begin at once."""

    def __init__(self, wiring: Wiring) -> None:
        self._wiring = wiring
        self._tasks = Tasks(wiring)
        self._connection: Connection | None = None
        self._inputs: Inputs | None = None
        self._outputs: Outputs | None = None
        self._stream: DriveStream | None = None

    def open(self) -> DeviceInfo:
        self.close()
        self._connection = connection = Connection(self._wiring.device)
        try:
            with plain_errors():
                units = {connection.unit(terminal) for terminal in self._wiring.terminals()}
                units |= {connection.unit(unit.host) for unit in units}
                _refuse_mixture(units)
                self._tasks.claim(connection)
                rate, warnings = self._start_afresh(connection, {unit.host for unit in units})
        except BaseException:
            self.close()
            raise
        connection.shorten_deadline()
        return DeviceInfo(
            ", ".join(sorted(f"{unit.name} ({unit.product})" for unit in units)),
            rate,
            simulated=any(unit.simulated for unit in units),
            plays=("acceleration",) if self._stream else (),
            warnings=warnings,
        )

    def _start_afresh(
        self, connection: Connection, hosts: set[str]
    ) -> tuple[float, tuple[str, ...]]:
        """Start, clearing an expired watchdog if one is in the way. A chassis needs a reset."""
        for remedy in ("clear", "reset"):
            try:
                with plain_errors():
                    return self._start(connection)
            except DeviceError as error:
                if error.code not in EXPIRED:
                    raise
            if self._outputs:
                self._outputs.make_safe()
            self._outputs = self._stream = None
            self._tasks.clear()
            for host in hosts:
                if remedy == "reset":
                    connection.system.devices[host].reset_device()
                    continue
                with contextlib.suppress(DaqError):
                    self._tasks.new_watchdog(host, self._wiring.device.watchdog).clear_expiration()
            self._tasks.clear()
        return self._start(connection)

    def _start(self, connection: Connection) -> tuple[float, tuple[str, ...]]:
        wiring, tasks = self._wiring, self._tasks
        input_task = tasks.new()
        self._outputs = outputs = Outputs(connection, tasks, wiring)
        outputs.start()
        warnings = self._judge_guards(outputs.unguarded)
        inputs = Inputs(connection, tasks, input_task, wiring)
        if any(wiring.drives.values()):
            clock = f"/{connection.unit(wiring.terminals()[0]).host}/ai/SampleClock"
            self._stream = DriveStream(tasks, wiring, inputs.rate, clock)
            self._stream.start()
        inputs.start()
        self._inputs = inputs
        return inputs.rate, warnings

    def _judge_guards(self, unguarded: list[str]) -> tuple[str, ...]:
        device, warnings = self._wiring.device, []
        if unguarded and not device.heartbeat_line:
            risk = (
                f"{', '.join(unguarded)} has no watchdog: if the controller dies, the valves and "
                "the table permit stay as they are"
            )
            if not device.accept_no_watchdog:
                raise DeviceError(
                    f"{risk}. Wire a timer relay to device.heartbeat_line, or set "
                    "device.accept_no_watchdog = true",
                    NO_WATCHDOG,
                )
            warnings.append(risk)
        if any(self._wiring.drives.values()) and not device.permit_line:
            warnings.append(
                "there is no device.permit_line: if the controller dies, nothing stops the table"
            )
        return tuple(warnings)

    def read(self, count: int) -> Block:
        with plain_errors():
            return self._opened()[0].read(count)

    def write(self, relays: Sequence[bool], permit: bool) -> bool:
        (inputs, outputs), stream = self._opened(), self._stream
        permit = permit and not (stream and stream.halted and self.samples_to_rest())
        with plain_errors():
            outputs.write(relays, permit)
            if stream:
                if not permit and not stream.halted and self.samples_to_rest():
                    stream.halt(inputs.count_acquired)
                stream.top_up(inputs.acquired)
        return permit

    def play(self, drive: Drive) -> int:
        """Raises InputError, and changes nothing, if the drive may not go to the outputs."""
        inputs, _ = self._opened()
        self._wiring.check_drive(drive)
        assert self._stream is not None and not self.samples_to_rest()
        return self._stream.play(drive) - inputs.taken

    def abort(self, last: bool = False) -> None:
        (inputs, outputs), stream = self._opened(), self._stream
        if stream is None or stream.halted or not self.samples_to_rest():
            return
        with plain_errors():
            if not stream.has_begun(inputs.acquired):
                stream.halt(inputs.count_acquired)
            elif self._wiring.device.drive_buffer > _LONGEST_ABORT:
                outputs.write(outputs.relays, False)
                stream.halt(inputs.count_acquired)
            else:
                stream.abort()
                stream.halted = last

    def samples_to_rest(self) -> int:
        return max(0, self._stream.end - self._inputs.taken) if self._stream and self._inputs else 0

    def set_speed(self, speed: float) -> None:
        """The device keeps its own time."""

    def close(self) -> None:
        connection, outputs, stream = self._connection, self._outputs, self._stream
        self._connection = self._inputs = self._outputs = self._stream = None
        if connection is None:
            return
        connection.shorten_deadline()
        with contextlib.suppress(Error, DeviceError):  # a silent server is not asked twice
            safe = outputs is None or outputs.make_safe()
            if stream:
                with contextlib.suppress(DaqError, DeviceError):
                    stream.zero()
            if safe:  # otherwise the watchdog stays armed, to expire; the next open clears up
                self._tasks.release(connection)
        connection.close()

    def _opened(self) -> tuple[Inputs, Outputs]:
        if self._inputs is None or self._outputs is None:
            raise DeviceError("the device is not open")
        return self._inputs, self._outputs
