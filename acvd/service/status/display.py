"""Samples thinned for display. Each interval keeps its extremes, so that no spike is hidden."""

import math

import numpy as np

from acvd.mqtt.messages import Samples
from acvd.realtime.protocol import Report
from acvd.rig.model import Rig
from acvd.runs.decimate import extremes
from daq.arrays import Codes, Floats
from daq.backend import DeviceInfo

_INTERVAL = 0.02  # s
_MOST_INTERVALS = 50  # in one message
_MOST_VALUES = 2_000_000  # kept while there is no broker to take them


class Display:
    def __init__(self, rig: Rig, device: DeviceInfo) -> None:
        self._rig, self._device = rig, device
        self._signals: list[Floats] = []
        self._modes: list[Codes] = []
        self._first = self._end = self._sequence = 0
        self._time = 0.0

    def add(self, report: Report, signals: Floats) -> None:
        batch = report.batch
        if batch.first != self._end or (self._end - self._first) * signals.shape[1] > _MOST_VALUES:
            self._signals, self._modes, self._first = [], [], batch.first
        if len(signals):
            self._signals.append(signals)
            self._modes.append(batch.decisions[:, 1])
            self._time = report.time
        self._end = batch.end

    def take(self) -> Samples | None:
        """The whole intervals since the last call."""
        rate, waiting = self._device.rate, self._end - self._first
        width = max(1, round(_INTERVAL * rate))
        width *= max(1, math.ceil(waiting / width / _MOST_INTERVALS))
        if (used := waiting // width * width) == 0:
            return None
        signals, modes = np.concatenate(self._signals), np.concatenate(self._modes)
        self._signals, self._modes = [signals[used:].copy()], [modes[used:]]
        first, self._first = self._first, self._first + used
        self._sequence += 1
        intervals = signals[:used].reshape(-1, width, signals.shape[1])
        low, high = extremes(signals[:used], np.arange(0, used, width))
        names = self._rig.valves.modes
        return Samples.model_construct(
            sequence=self._sequence,
            clock=first / rate,
            interval=width / rate,
            time=self._time - (waiting - used) / rate,
            simulated=self._device.simulated,
            min=self._by_name(low),
            max=self._by_name(high),
            mean=self._by_name(intervals.mean(axis=1)),
            modes={
                axis: [names[mode] for mode in column]
                for axis, column in zip(
                    self._rig.axes, modes[width - 1 : used : width].T.tolist(), strict=True
                )
            },
        )

    def _by_name(self, values: Floats) -> dict[str, list[float | None]]:
        # Six decimals are a micrometre, and keep the text short.
        return dict(zip(self._rig.calibration.names, values.T.round(6).tolist(), strict=True))
