"""Continuous, hardware-clocked analogue input, and the emergency stop."""

from typing import Any

import numpy as np
from nidaqmx.constants import (
    AcquisitionType,
    Coupling,
    ExcitationSource,
    LineGrouping,
    TerminalConfiguration,
)
from nidaqmx.errors import DaqError
from nidaqmx.stream_readers import AnalogMultiChannelReader, DigitalSingleChannelReader

from daq.backend import Block
from daq.channels import Channel
from daq.ni.connection import Connection
from daq.ni.errors import UNSUPPORTED, plain_errors
from daq.ni.tasks import Tasks
from daq.wiring import Wiring

TERMINALS = {
    "differential": TerminalConfiguration.DIFF,
    "rse": TerminalConfiguration.RSE,
    "nrse": TerminalConfiguration.NRSE,
    "pseudo-differential": TerminalConfiguration.PSEUDO_DIFF,
}
_BUFFER = 10.0  # s
_MOST_AHEAD = 0.1  # s of samples that are fetched before they are asked for


class Inputs:
    def __init__(self, connection: Connection, tasks: Tasks, task: Any, wiring: Wiring) -> None:
        self._task = task
        for name, channel in wiring.channels.items():
            with plain_errors(f"channels.{name} ({channel.input})"):
                _add_channel(connection, task, channel)
        with plain_errors("rates.acquisition"):
            task.timing.cfg_samp_clk_timing(
                wiring.rate,
                sample_mode=AcquisitionType.CONTINUOUS,
                samps_per_chan=round(_BUFFER * wiring.rate),
            )
            self.rate: float = task.timing.samp_clk_rate
        self._reader = AnalogMultiChannelReader(task.in_stream)
        self._reader.verify_array_shape = False
        self._held = np.empty((0, len(wiring.channels)), dtype=np.float32)
        self._pressed = False
        self._buffer = np.empty(0)
        self._timeout = wiring.device.read_timeout
        self.taken = 0  # samples read
        self.acquired = 0  # as far as is known

        self._stop_task: Any = None
        if line := wiring.device.stop_line:
            with plain_errors(f"device.stop_line ({line})"):
                self._stop_task = tasks.new()
                self._stop_task.di_channels.add_di_chan(
                    line, line_grouping=LineGrouping.CHAN_PER_LINE
                )
            self._stop = DigitalSingleChannelReader(self._stop_task.in_stream)

    def start(self) -> None:
        if self._stop_task is not None:
            self._stop_task.start()
        self._task.start()

    def read(self, count: int) -> Block:
        if len(self._held) < count:
            self._fetch(count - len(self._held))
        volts, self._held = self._held[:count], self._held[count:]
        self.taken += count
        return Block(volts, self.acquired - self.taken, self._pressed)

    def count_acquired(self) -> int:
        """Asks the device."""
        return self.taken + len(self._held) + int(self._task.in_stream.avail_samp_per_chan)

    def _fetch(self, needed: int) -> None:
        """Any backlog comes in the same call, so that catching up costs few round trips."""
        # These two calls come before the wait, so they add nothing to the sample-to-relay time.
        waiting = self._task.in_stream.avail_samp_per_chan
        self._pressed = self._stop_task is not None and not self._stop.read_one_sample_one_line()
        count = max(needed, min(waiting, round(_MOST_AHEAD * self.rate)))
        channels = self._held.shape[1]
        if channels * count > len(self._buffer):
            self._buffer = np.empty(channels * count)
        volts = self._buffer[: channels * count].reshape(channels, count)
        self._reader.read_many_sample(volts, count, self._timeout)
        self.acquired = self.taken + len(self._held) + max(waiting, count)
        self._held = np.ascontiguousarray(np.vstack([self._held, volts.T], dtype=np.float32))


def _add_channel(connection: Connection, task: Any, channel: Channel) -> None:
    low, high = channel.input_range
    added = task.ai_channels.add_ai_voltage_chan(
        channel.input, terminal_config=TERMINALS[channel.terminal], min_val=low, max_val=high
    )
    if channel.iepe:
        device = connection.system.devices[connection.unit(str(channel.input)).name]
        added.ai_excit_src = ExcitationSource.INTERNAL
        added.ai_excit_val = min(
            filter(None, device.ai_current_int_excit_discrete_vals), default=0.002
        )
    try:
        # Sound and vibration modules default to AC coupling, which loses the rig's 0.5 Hz.
        added.ai_coupling = Coupling.AC if channel.iepe else Coupling.DC
    except DaqError as error:
        if error.error_code not in UNSUPPORTED:
            raise
