"""The driver's tasks: their channels, and the buffers of those that are clocked."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy.signal import lfilter

from daq.arrays import Floats, Volts
from sim.emulator.profiles import DriverError, Kind, Product

_FILTER_DELAY = 38  # samples, in a delta-sigma converter
_AC_CORNER = 0.5  # Hz


@dataclass
class Terminal:
    physical: str
    name: str
    product: Product
    limit: float = 10.0  # ± V
    ac_coupled: bool = False


class InputBuffer:
    def __init__(
        self, terminals: list[Terminal], columns: list[int], rate: float, size: int
    ) -> None:
        """``columns`` holds each terminal's sensor, or -1 if nothing is wired to it."""
        self._columns, self._size = np.array(columns), size
        self._limits = np.array([terminal.limit for terminal in terminals])
        self._slow = np.flatnonzero([terminal.product.delta_sigma for terminal in terminals])
        self._ac = np.flatnonzero([terminal.ac_coupled for terminal in terminals])
        self._pole = math.exp(-2 * math.pi * _AC_CORNER / rate)
        self._delayed = self._charge = np.empty(0)
        self._blocks: list[Floats] = []
        self.position = 0  # samples read
        self.waiting = 0
        self.overflowed = False

    def put(self, sensors: Volts) -> None:
        self.overflowed |= self.waiting + len(sensors) > self._size
        if self.overflowed:
            return
        volts = np.where(self._columns < 0, 0.0, sensors[:, self._columns]).astype(np.float64)
        if len(self._slow):
            if not len(self._delayed):
                self._delayed = np.tile(volts[0, self._slow], (_FILTER_DELAY, 1))
                self._charge = -self._pole * volts[:1, self._ac]
            line = np.vstack([self._delayed, volts[:, self._slow]])
            volts[:, self._slow], self._delayed = line[: len(volts)], line[len(volts) :]
        if len(self._ac):
            volts[:, self._ac], self._charge = lfilter(
                [self._pole, -self._pole], [1, -self._pole], volts[:, self._ac], 0, zi=self._charge
            )
        self._blocks.append(np.clip(volts, -self._limits, self._limits))
        self.waiting += len(volts)

    def take(self, count: int) -> Floats:
        """Up to ``count`` (sample, channel) volts."""
        if self.overflowed:
            raise DriverError(-200279, "The application is not able to keep up with the hardware.")
        held = np.vstack([np.empty((0, len(self._limits))), *self._blocks])
        taken, self._blocks = held[:count], [held[count:]]
        self.position += len(taken)
        self.waiting -= len(taken)
        return taken


@dataclass
class Task:
    name: str
    kind: Kind | Literal["watchdog"] | None = None
    terminals: list[Terminal] = field(default_factory=list)
    running: bool = False
    failure: DriverError | None = None  # every later call fails in this way
    rate: float | None = None  # None: on demand
    buffer_size: int = 0
    samples: InputBuffer | None = None
    queued: Floats = field(default_factory=lambda: np.empty(0))  # (channel, sample), to go out
    regenerate: bool = True
    generated: int = 0  # samples
    host: str = ""  # of a watchdog, as are the rest
    timeout: float = math.inf
    expires_at: float = math.inf
    expiry_states: dict[str, bool | float] = field(default_factory=dict)

    def generate(self, count: int) -> Floats:
        """The next (channel, sample) volts; fewer if the queue runs dry."""
        self.generated += count
        if self.regenerate:
            length = self.queued.shape[1]
            volts = self.queued[:, np.arange(count) % length]
            self.queued = np.roll(self.queued, -count, axis=1)
            return volts
        volts, self.queued = self.queued[:, :count], self.queued[:, count:]
        if volts.shape[1] < count:
            self.failure = DriverError(-200290, "The generation has stopped: it ran out of data.")
        return volts
