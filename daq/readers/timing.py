"""A step, and what is odd about the timing, from each sample's time."""

import math
from dataclasses import dataclass, replace

import numpy as np

from daq.arrays import Floats
from daq.errors import InputError
from daq.readers.model import Channel

# Times within this part of a step of a uniform grid are uniform.
_JITTER = 0.05


@dataclass(frozen=True)
class Timing:
    dt: float | None
    start: float = 0.0
    times: Floats | None = None
    notes: tuple[str, ...] = ()

    def apply(self, channel: Channel) -> Channel:
        times = None if self.times is None else self.times[: len(channel.values)]
        return replace(channel, dt=self.dt, start=self.start, times=times)


def timing_of(times: Floats) -> Timing:
    notes = []
    known = np.flatnonzero(np.abs(times) < 1e30)
    if len(known) < 2:
        return Timing(None)
    if len(known) < len(times):
        notes.append(f"{len(times) - len(known)} rows have no time, and were spaced evenly")
        rows = np.arange(len(times))
        mean = (times[known[-1]] - times[known[0]]) / (known[-1] - known[0])
        times = np.interp(rows, known, times[known] - mean * known) + mean * rows
    start = float(times[0])
    if (dt := _uniform_step(times)) is not None:
        return Timing(dt, start, None, tuple(notes))

    steps = np.diff(times)
    if not (steps > 0).any():
        raise InputError("the time column never increases: sort the rows by time")
    dt = float(f"{np.median(steps[steps > 0]):.7g}")
    usual = np.quantile(steps, 0.99, method="lower")
    if len(gaps := np.flatnonzero(steps > 1.5 * max(dt, usual if len(steps) > 100 else 0))):
        widest = gaps[steps[gaps].argmax()]
        notes.append(
            f"{len(gaps)} gap{'s' * (len(gaps) > 1)} in time; the longest is "
            f"{steps[widest]:.6g} s, after {times[widest]:.10g} s"
        )
    if len(back := np.flatnonzero(steps <= 0)):
        how = "runs backwards" if steps.min() < 0 else "stands still"
        notes.append(f"time {how} at {len(back)} rows, the first after {times[back[0]]:.10g} s")
    notes.append(f"the sampling is uneven: steps of {steps.min():.4g} to {steps.max():.4g} s")
    return Timing(dt, start, times, tuple(notes))


def _uniform_step(times: Floats) -> float | None:
    """The step, if the times are uniform apart from the rounding of their printed digits."""
    elapsed = times - times[0]
    rows = np.arange(len(times)) - (len(times) - 1) / 2
    dt = float(rows @ elapsed / (rows @ rows))
    if not dt > 1e-15:
        return None
    scatter = float(np.ptp(elapsed - dt * rows))
    if scatter > _JITTER * dt:
        steps = np.diff(times)
        # One lost row also keeps within a digit of the line, but rounding recurs all through.
        lost = steps.min() > 0 and 0 < np.mean(steps > 1.5 * dt) < 0.02
        if lost or steps.min() < 0 or scatter > 1.1 * _last_digit(times):
            return None
        if steps.max() > 1.5 * dt and steps.min() > 0 and np.sum(steps > 1.5 * dt) < 3:
            return None
    return _simplest(dt, max(scatter / len(times), dt * 1e-11))


def _last_digit(times: Floats) -> float:
    for digits in range(10):
        if np.abs(times - times.round(digits)).max() <= 4 * np.spacing(np.abs(times).max()):
            return 10.0**-digits
    return 0.0


def _simplest(dt: float, doubt: float) -> float:
    """The step or rate of fewest digits within ``doubt`` of ``dt``: 1/1024, not 0.00097656."""
    for digits in range(1, 13):
        for candidate in (float(f"{dt:.{digits}g}"), 1 / float(f"{1 / dt:.{digits}g}")):
            if math.isclose(candidate, dt, rel_tol=0, abs_tol=doubt):
                return candidate
    return dt
