"""The drive signal, streamed to analogue outputs on the input's own sample clock."""

import math
from typing import Any

import numpy as np
from nidaqmx.constants import AcquisitionType, RegenerationMode
from nidaqmx.stream_writers import AnalogMultiChannelWriter

from daq.drive import Drive, Playback, fade
from daq.ni.errors import plain_errors
from daq.ni.tasks import Tasks
from daq.wiring import Wiring

_TOP_UPS = 10  # in the time that the buffer lasts


class DriveStream:
    """Runs from start to close, with zeros between drives, so that playing needs no slow call.

    Never regenerates: a dead controller's last half second must not shake the table for ever.
    """

    def __init__(self, tasks: Tasks, wiring: Wiring, rate: float, clock: str) -> None:
        self._tasks, self._rate, self._ramp = tasks, rate, wiring.ramp
        wired = [(i, axis, out) for i, (axis, out) in enumerate(wiring.drives.items()) if out]
        self._columns = [column for column, _, _ in wired]
        self._outputs = {axis: output for _, axis, output in wired}
        self._gains = np.array([[output.gain] for output in self._outputs.values()])
        self._limits = np.array([[output.max_volts] for output in self._outputs.values()])
        self._lead = max(2, math.ceil(wiring.device.drive_buffer * rate))
        self._playback: Playback | None = None
        self._written = 0

        self._task, self._writer = self._new_task()
        self._task.timing.cfg_samp_clk_timing(
            rate, clock, sample_mode=AcquisitionType.CONTINUOUS, samps_per_chan=4 * self._lead
        )
        self._task.out_stream.regen_mode = RegenerationMode.DONT_ALLOW_REGENERATION
        self._task.out_stream.output_buf_size = 4 * self._lead

    def start(self) -> None:
        """Before the input starts, so that the two count the same samples."""
        self.top_up(0)
        self._task.start()

    def play(self, drive: Drive) -> int:
        """Returns the number of the sample at which the drive's own first value goes out."""
        # The ramps lie outside the drive, which is played exactly as it was checked.
        steps = math.ceil(self._ramp / drive.dt)
        rise = fade(np.arange(steps, dtype=np.float64) / steps)[:, None]
        values = np.vstack([rise * drive.values[0], drive.values, rise[::-1] * drive.values[-1]])
        self._playback = Playback(Drive(drive.dt, values), self._rate, self._ramp)
        return self._written + round(steps * drive.dt * self._rate)

    def abort(self) -> None:
        if self._playback is not None:
            self._playback.abort()

    def top_up(self, generated: int) -> None:
        count = min(generated + self._lead - self._written, self._lead)
        if count < self._lead / _TOP_UPS:
            return
        volts = np.zeros((len(self._columns), count))
        if self._playback is not None:
            wanted = self._playback.take(count).T[self._columns] / self._gains
            np.clip(wanted, -self._limits, self._limits, out=volts)
            if self._playback.finished:
                self._playback = None
        self._writer.write_many_sample(volts, timeout=0.5)
        self._written += count

    def zero(self) -> None:
        """End the stream at 0 V: a stopped output would hold its last value."""
        self._tasks.close(self._task)
        self._task, writer = self._new_task()
        writer.auto_start = True
        writer.write_one_sample(np.zeros(len(self._columns)))

    def _new_task(self) -> tuple[Any, Any]:
        task = self._tasks.new()
        for axis, drive in self._outputs.items():
            with plain_errors(f"axes.{axis}.drive ({drive.output})"):
                task.ao_channels.add_ao_voltage_chan(
                    drive.output, min_val=-drive.max_volts, max_val=drive.max_volts
                )
        writer = AnalogMultiChannelWriter(task.out_stream, auto_start=False)
        writer.verify_array_shape = False
        return task, writer
