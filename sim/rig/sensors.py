"""From true values to volts: offset, noise, faults, quantisation and clipping."""

from collections.abc import Iterable, Mapping

import numpy as np

from daq.arrays import Floats, Volts
from daq.channels import Channel
from sim.rig.settings import Fault, Simulation

_OFFSET_SHARE = 0.1  # of a channel's max_offset, at most
_DITHER = 0.6  # of a step: a live converter never holds one code for long


class Sensors:
    def __init__(self, channels: Mapping[str, Channel], simulation: Simulation) -> None:
        self._columns = {name: column for column, name in enumerate(channels)}
        self._seed = simulation.seed
        self.reseed(0)
        sensors = list(channels.values())
        self._gain = np.array([s.gain for s in sensors])
        self._low, self._high = np.array([s.volts for s in sensors]).T
        self._step = (self._high - self._low) / np.array([2**s.bits for s in sensors])
        noise = np.array([s.noise / abs(s.gain) for s in sensors])
        self._noise = simulation.noise * np.maximum(noise, _DITHER * self._step)
        largest = simulation.noise * _OFFSET_SHARE * np.array([s.max_offset or 0 for s in sensors])
        offsets = largest * self._random.uniform(-1, 1, len(sensors))
        self._zero = (offsets - np.array([s.bias for s in sensors])) / self._gain
        self._last = self._zero

    def reseed(self, motion_number: int) -> None:
        """Give a motion the same noise however long the rig idled before it."""
        self._random = np.random.default_rng([self._seed, motion_number])

    def measure(self, truth: Floats, faults: Iterable[Fault]) -> Volts:
        volts = self._random.standard_normal(truth.shape) * self._noise
        volts += truth / self._gain + self._zero
        for fault in faults:
            column = self._columns[fault.target]
            signal = volts[:, column]
            if fault.kind == "reversed":
                signal -= 2 * truth[:, column] / self._gain[column]
            elif fault.kind == "offset":
                signal += fault.value / self._gain[column]
            else:
                fixed = {"nan": np.nan, "saturated": np.inf, "stuck": self._last[column]}
                signal[:] = fixed[fault.kind]
        volts = np.minimum(
            np.maximum(np.rint(volts / self._step) * self._step, self._low), self._high
        )
        self._last = volts[-1]
        return np.ascontiguousarray(volts, dtype=np.float32)
