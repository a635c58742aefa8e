"""The band in which a specimen moves. Every comparison of two signals is made in it.

A Gaussian takes out noise and hum, and gives derivatives and delays with no further error. A
running mean takes out offsets and drift. Both are short, so a hole in a signal spoils only its
surroundings.
"""

import math

import numpy as np
from numpy.typing import NDArray

from daq.arrays import Floats

Mask = NDArray[np.bool_]
_WIDTH = 0.05  # of a period: the Gaussian's standard deviation
_REACH = 5  # standard deviations
_LEVELLED_OVER = 2  # periods


class Band:
    """For signals with a row every ``dt``. What it gives has a point every ``step`` rows."""

    def __init__(self, period: float, dt: float) -> None:
        self.period, self.dt = period, dt
        self._width = max(_WIDTH * period, dt)
        self.step = int(self._width / dt + 1e-9)
        self.reach = math.ceil(_REACH * self._width / dt)  # rows
        self.cycle = max(2, round(period / (self.step * dt)))  # points

    def rows(self, count: int) -> slice:
        """Where the points lie among ``count`` rows."""
        return slice(self.reach, max(0, count - self.reach), self.step)

    def kernel(self, order: int, delay: float = 0.0) -> Floats:
        u = (np.arange(-self.reach, self.reach + 1) * self.dt - delay) / self._width
        bell = np.exp(-u * u / 2)
        return np.asarray((1.0, u, u * u - 1)[order] * bell / (bell.sum() * self._width**order))

    def of(self, values: Floats, order: int = 0, delay: float = 0.0) -> Floats:
        """A signal that came ``delay`` late, or its first or second derivative. NaN spreads."""
        if len(values) <= 2 * self.reach:
            return np.zeros(0)
        kernel, step = self.kernel(order, delay), self.step
        count, blocks = (len(values) - len(kernel)) // step + 1, len(kernel) // step
        # Each block of rows meets each block of taps once, in one product of matrices.
        rows = values[: (count + blocks - 1) * step].reshape(-1, step)
        products = kernel[: blocks * step].reshape(blocks, step) @ rows.T
        total = np.zeros(count)
        for block in range(blocks):
            total += products[block, block : block + count]
        for tap in range(blocks * step, len(kernel)):
            total += kernel[tap] * values[tap::step][:count]
        return total

    def slope(self, points: Floats) -> Floats:
        return np.asarray(np.gradient(points, self.step * self.dt))

    def level(self, points: Floats) -> Floats:
        """Less their running mean. Rows of an array share their holes, so sums still hold."""
        shared = points + 0 * np.atleast_2d(points).sum(axis=0)
        return np.asarray(shared - self.mean(shared))

    def size(self, points: Floats) -> Floats:
        """The running RMS."""
        return np.asarray(np.sqrt(np.maximum(self.mean(points**2), 0)))

    def exceeds(self, points: Floats, allowed: Floats) -> Mask:
        """Where their running size is above an ``allowed`` RMS. A short burst does not count."""
        over = np.where(np.isfinite(points), np.abs(points) > 0.7 * allowed, np.nan)
        return self.mean(over) > 0.6  # as a sine of that RMS is for two thirds of the time

    def mean(self, points: Floats) -> Floats:
        from scipy.ndimage import uniform_filter1d

        known, length = np.isfinite(points), _LEVELLED_OVER * self.cycle + 1
        total = uniform_filter1d(np.where(known, points, 0.0), length, mode="constant")
        # The rows of an array have the same holes.
        share = uniform_filter1d(np.atleast_2d(known)[0] * 1.0, length, mode="constant")
        return np.asarray(np.where(known, total / np.maximum(share, 1e-9), np.nan))


def rms(values: Floats) -> float:
    """Of those that are numbers; zero if none is."""
    known = values[np.isfinite(values)]
    return math.sqrt(float(known @ known) / max(1, len(known)))


def noise_of(values: Floats) -> float:
    """The RMS of a signal's white noise, from its second differences."""
    bends = np.abs(values[:-2:3] - 2 * values[1:-1:3] + values[2::3])
    bends = bends[np.isfinite(bends)]
    return float(np.median(bends)) / (0.6745 * math.sqrt(6)) if len(bends) else 0.0
