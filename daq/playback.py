"""A drive at a device's rate, and the stop that takes its place after an abort."""

import math
from collections.abc import Sequence

import numpy as np

from daq import ends
from daq.arrays import Floats
from daq.drive import RECENT, Drive, fade, side_by_side
from daq.table import Reach

# Where no stop keeps within the limits, the motion, which does, goes on a little first.
_RETRY, _LONGEST_DELAY = 0.02, 2.0  # s


class Playback:
    """Samples are counted at the device's ``rate``, from the drive's first."""

    def __init__(self, drive: Drive, rate: float, ramp: float, limits: Sequence[Reach]) -> None:
        self.kind = drive.kind
        self.next = 0  # the sample that ``take`` gives next
        self._drive, self._ramp, self._limits = drive, ramp, limits
        self._stride = 1 / (rate * drive.dt)
        self._ramp_samples = max(1.0, ramp * rate)
        self._silent_from = math.inf  # of an imposed stroke, which is a position and so can fade
        self._last = len(drive.values) - 1  # this and the next count the drive's own samples
        self._stop_from = self._last + 1
        self._stop = np.empty((3, 0, len(limits)))  # acceleration, velocity and displacement

    @property
    def time_zero(self) -> int:
        return round(self._drive.lead / self._stride)

    @property
    def end(self) -> int:
        """The first sample after the signal."""
        return math.ceil(min(self._silent_from, math.floor((self._last + 1e-6) / self._stride) + 1))

    @property
    def finished(self) -> bool:
        return self.next >= self.end

    def abort(self, centre: bool = True) -> None:
        """Come to rest from the ``next`` sample on, and then return to the ``centre``."""
        drive, first = self._drive, max(0, math.ceil((self.next - 1) * self._stride))
        if self.kind == "stroke":
            self._silent_from = min(self._silent_from, self.next + self._ramp_samples)
        elif first < min(self._stop_from, len(drive.values) - drive.tail):  # or it is stopping
            paths = [self._stop_of(axis, first, centre) for axis in range(len(self._limits))]
            accel = side_by_side(paths).T
            start = (values[0, :, None] for values in drive.states(first, first + 1)[1:])
            self._stop = np.array([accel, *ends.travel(accel, drive.dt, *start)]).swapaxes(1, 2)
            self._stop_from, self._last = first, first + accel.shape[1] - 1

    def take(self, count: int, as_position: Sequence[bool] = ()) -> Floats:
        """The next (sample, axis) values: the drive's own, or some axes' displacements."""
        samples = np.arange(self.next, self.next + count, dtype=np.float64)
        self.next += count
        where = samples * self._stride
        below = np.minimum(where.astype(np.intp), self._last)
        first, end = int(below[0]), min(int(below[-1]) + 1, self._last) + 1
        accel, *motion = self._states(first, end, any(as_position))
        rows, share = below - first, (where - below)[:, None]
        start = accel[rows]
        rise = accel[np.minimum(rows + 1, len(accel) - 1)] - start
        block: Floats = start + rise * share
        if any(as_position):  # the parabola that the trapezoidal rule follows
            time = share * self._drive.dt
            position = motion[1][rows] + time * (motion[0][rows] + time * (start + rise / 2) / 2)
            block = np.where(as_position, position, block)
        if where[-1] > self._last:
            block[where > self._last + 1e-6] = 0.0
        if self._silent_from < math.inf:
            block *= fade((self._silent_from - samples) / self._ramp_samples)[:, None]
        return block

    def _states(self, first: int, end: int, integrals: bool) -> Sequence[Floats]:
        joint = self._stop_from
        stop = self._stop[:, max(0, first - joint) : max(0, end - joint)]
        if first >= joint:
            return list(stop)
        drive, until = self._drive, min(end, joint)
        own = drive.states(first, until) if integrals else (drive.values[first:until],)
        return own if end <= joint else [np.vstack(pair) for pair in zip(own, stop, strict=False)]

    def _stop_of(self, axis: int, first: int, centre: bool) -> Floats:
        drive, dt, limits = self._drive, self._drive.dt, self._limits[axis]
        accel, last = drive.values[:, axis], len(drive.values) - 1
        latest = min(last, first + round(_LONGEST_DELAY / dt))
        if ends.usage(drive.peaks[axis], limits) > 1:  # only ever simulated: stop as if it fitted
            latest, limits = first, Reach(math.inf, math.inf, math.inf)
        stops = []
        for start in range(first, latest + 1, max(1, round(_RETRY / dt))):
            _, velocity, place = (float(v[0, axis]) for v in drive.states(start, start + 1))
            recent = accel[max(0, start - math.ceil(RECENT / dt)) : start + 1]
            path, used = ends.braking(recent, velocity, place, dt, self._ramp, limits)
            stops.append((used, start, path, float(ends.travel(path, dt, velocity, place)[1][-1])))
            if used <= 1:
                break
        _, start, path, stopped_at = min(stops, key=lambda stop: stop[:2])
        back = ends.return_to_centre(stopped_at * centre, dt, self._ramp, self._limits[axis])
        return np.concatenate([accel[first:start], path, back])
