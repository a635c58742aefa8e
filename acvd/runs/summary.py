"""A run's headline results, gathered batch by batch."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from acvd.rig.model import Rig
from daq.recording.batch import Batch

_PEAKS = {
    "peak_displacement": "mass_disp",
    "peak_stroke": "damper_stroke",
    "peak_force": "damper_force",
}


def timeline_text(timeline: Sequence[Sequence[Any]], most: int | None = 12) -> str:
    if not timeline:
        return "no samples"
    switches = [f"{mode} at {round(time, 2):g} s" for time, mode in timeline[1:most]]
    rest = len(timeline) - 1 - len(switches)
    more = [f"and {rest:,} more switches"] if rest else []
    return ", ".join([timeline[0][1], *switches, *more])


class Timelines:
    """Each axis's [time, mode] at the first sample and at every switch."""

    def __init__(self, rig: Rig, rate: float, time_zero: int) -> None:
        self.by_axis: dict[str, list[list[Any]]] = {axis: [] for axis in rig.axes}
        self._names, self._rate, self._time_zero = rig.valves.modes, rate, time_zero

    def add(self, first: int, modes: Any) -> None:
        """``modes`` is (sample, axis), from sample number ``first``."""
        for column, timeline in zip(modes.T, self.by_axis.values(), strict=True):
            last = self._names.index(timeline[-1][1]) if timeline else -1
            for row in np.flatnonzero(np.diff(column, prepend=last)).tolist():
                time = round((first + row - self._time_zero) / self._rate, 6)
                timeline.append([time, self._names[column[row]]])


class Summary:
    def __init__(self, rig: Rig, rate: float, time_zero: int) -> None:
        self._rig, self._rate, self._time_zero = rig, rate, time_zero
        self._timelines = Timelines(rig, rate, time_zero)
        self._peaks = np.full(len(rig.calibration.names), np.nan)
        self._faults: list[dict[str, Any]] = []
        self._gaps: list[list[int]] = []
        self._samples = 0
        self._first: int | None = None
        self._end = time_zero
        self._outcome: str | None = None

    def add(self, batch: Batch) -> None:
        if self._first is None:
            self._first = self._end = batch.first
        if batch.first > self._end:
            if self._gaps and self._gaps[-1][1] == self._end:
                self._gaps[-1][1] = batch.first
            else:
                self._gaps.append([self._end, batch.first])
        self._end = batch.end
        self._samples += len(batch.volts)
        if len(batch.volts):
            values = self._rig.calibration.signals(batch.volts, batch.offsets)
            self._peaks = np.fmax(self._peaks, np.fmax.reduce(np.abs(values)))
            self._timelines.add(batch.first, batch.decisions[:, 1])
        for event in batch.events:
            if event["kind"] == "fault":
                self._faults.append({"time": self._time(event["sample"]), "cause": event["cause"]})
            elif event["kind"] == "experiment" and event["phase"] == "ended":
                self._outcome = event["outcome"]

    def result(self) -> dict[str, Any]:
        peaks = {
            name: peak if np.isfinite(peak) else None
            for name, peak in zip(self._rig.calibration.names, self._peaks.tolist(), strict=True)
        }
        return {
            "outcome": self._outcome,
            "start": self._time(self._end if self._first is None else self._first),
            "end": self._time(self._end),
            "samples": self._samples,
            "lost_samples": sum(end - first for first, end in self._gaps),
            "gaps": [[self._time(first), self._time(end)] for first, end in self._gaps],
            "faults": self._faults,
            "axes": {
                axis: {"timeline": timeline}
                | {key: peaks.get(f"{signal}_{axis}") for key, signal in _PEAKS.items()}
                for axis, timeline in self._timelines.by_axis.items()
            },
            "peaks": peaks,
        }

    def _time(self, sample: int) -> float:
        return round((sample - self._time_zero) / self._rate, 6)
