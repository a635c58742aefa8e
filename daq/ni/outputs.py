"""The relays and the table permit, under the device's watchdog or a heartbeat relay."""

import contextlib
import threading
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from nidaqmx.constants import Level, LineGrouping, WatchdogAOExpirState
from nidaqmx.errors import DaqError, Error
from nidaqmx.stream_writers import DigitalMultiChannelWriter
from nidaqmx.types import AOExpirationState, DOExpirationState

from daq.errors import DeviceError
from daq.ni.connection import Connection
from daq.ni.errors import EXPIRED, NO_WATCHDOG, plain_errors
from daq.ni.tasks import Tasks
from daq.wiring import Wiring

_FEEDS = 10  # in each watchdog period


class Outputs:
    """Levels are laid out as: each relay, the permit, the heartbeat."""

    def __init__(self, connection: Connection, tasks: Tasks, wiring: Wiring) -> None:
        self._connection, self._tasks, self._wiring = connection, tasks, wiring
        device = wiring.device
        self._lines = [*wiring.relay_lines.values(), device.permit_line, device.heartbeat_line]
        self._levels = np.zeros(len(self._lines), dtype=bool)
        self._hosts: dict[str, list[int]] = {}  # a task, like a watchdog, serves one of them
        for place, line in enumerate(self._lines):
            if line:
                self._hosts.setdefault(connection.unit(line).host, []).append(place)
        self._writers: list[tuple[Any, list[int]]] = []
        self._watchdogs: list[Any] = []
        self._fed: float | None = None  # None until the first write
        self._handed_over = threading.Event()
        self._feeder = threading.Thread(target=self._feed_while_low, daemon=True)
        self.unguarded: list[str] = []  # devices that have no watchdog

    def start(self) -> None:
        """Arm the watchdogs, first as a cDAQ chassis demands, and set every line low."""
        self._feeder.start()
        for host, places in self._hosts.items():
            self._arm(host, [str(self._lines[place]) for place in places])
        for places in self._hosts.values():
            task = self._tasks.new()
            for line in (self._lines[place] for place in places):
                with plain_errors(str(line)):
                    task.do_channels.add_do_chan(line, line_grouping=LineGrouping.CHAN_PER_LINE)
            task.start()
            writer = DigitalMultiChannelWriter(task.out_stream, auto_start=False)
            writer.verify_array_shape = False
            self._writers.append((writer, places))
        self._send()

    def _arm(self, host: str, lines: list[str]) -> None:
        connection, watchdog = self._connection, None
        # Only a chassis can also zero its analogue outputs.
        drives = [
            AOExpirationState(drive.output, 0.0, WatchdogAOExpirState.VOLTAGE)
            for drive in self._wiring.drives.values()
            if drive and connection.unit(drive.output).chassis == host
        ]
        try:
            watchdog = self._tasks.new_watchdog(host, self._wiring.device.watchdog)
            states = [DOExpirationState(line, Level.LOW) for line in lines]
            watchdog.cfg_watchdog_do_expir_states(states)
            if drives:
                watchdog.cfg_watchdog_ao_expir_states(drives)
            watchdog.start()
            self._watchdogs.append(watchdog)
        except DaqError as error:
            if error.error_code != NO_WATCHDOG:
                raise
            if watchdog is not None:
                self._tasks.close(watchdog)
            self.unguarded.append(host)

    @property
    def relays(self) -> list[bool]:
        return [bool(level) for level in self._levels[:-2]]

    def write(self, relays: Sequence[bool], permit: bool) -> None:
        device, levels = self._wiring.device, self._levels
        if self._fed is None:
            self._hand_over()
            self._fed = time.perf_counter() - device.watchdog / 2
        now = time.perf_counter()
        quiet = now - self._fed
        if self.unguarded and device.heartbeat_line and quiet > device.watchdog:
            # The timer relay has dropped out. Another beat would re-energise the valves unasked.
            raise DeviceError(
                f"the heartbeat stopped for {quiet:.2f} s, so the watchdog relay has cut the "
                "outputs: the controller was held up"
            )
        wanted = [*relays, permit]
        due = quiet >= device.watchdog / _FEEDS
        if due or wanted != levels[:-1].tolist():
            levels[:-1] = wanted
            levels[-1] ^= due
            self._send()
        if due:
            self._fed = now
            self._feed()

    def _feed(self) -> None:
        for watchdog in self._watchdogs:
            watchdog.reset_timer()

    def _feed_while_low(self) -> None:
        """Starting the other tasks can outlast the watchdog. Until a write, nothing is at risk."""
        with contextlib.suppress(Error):  # the first write meets the same error
            while not self._handed_over.wait(self._wiring.device.watchdog / _FEEDS):
                self._feed()

    def _hand_over(self) -> None:
        self._handed_over.set()
        self._feeder.join()

    def make_safe(self) -> bool:
        """Set every line low, on each device that still answers. True if all are known to be."""
        self._hand_over()
        self._levels[:] = False
        safe = True
        for writer, places in self._writers:
            try:
                writer.write_one_sample_one_line(self._levels[places])
            except DaqError as error:
                safe &= error.error_code in EXPIRED
        return safe

    def _send(self) -> None:
        for writer, places in self._writers:
            writer.write_one_sample_one_line(self._levels[places])
