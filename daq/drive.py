"""Drive signals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from daq import ends
from daq.arrays import Floats
from daq.integrate import integrate
from daq.table import Reach

DriveKind = Literal["acceleration", "stroke"]
RECENT = 1.0  # s of a motion from which a stop takes its character
_STRIDE = 512  # samples between the states that are kept
_AT_REST = 1e-6  # m/s², m/s and m


@dataclass(frozen=True)
class Drive:
    """The table's acceleration (m/s²), or the stroke (m) that a fixture imposes on the damper.

    The table's velocity and displacement are the trapezoidal integrals, from rest at the centre.
    """

    dt: float
    values: Floats  # (sample, axis)
    kind: DriveKind = "acceleration"
    lead: int = 0  # samples before the motion's first, which is at time zero
    tail: int = 0  # samples after its last

    @property
    def duration(self) -> float:
        """Of the motion, without its ends."""
        return (len(self.values) - self.lead - self.tail - 1) * self.dt

    @property
    def time(self) -> Floats:
        return (np.arange(len(self.values), dtype=np.float64) - self.lead) * self.dt

    @property
    def peaks(self) -> list[Reach]:
        """By axis."""
        return self._survey[0]

    @property
    def rests(self) -> bool:
        """Whether it begins with no step, and ends at rest at the centre."""
        ending = self.states(len(self.values) - 1, len(self.values))
        return bool(np.abs([self.values[:1], *ending]).max() < _AT_REST)

    def states(self, first: int, end: int) -> tuple[Floats, Floats, Floats]:
        """The (sample, axis) acceleration, velocity and displacement. Quick, however long it is."""
        kept, skipped = divmod(first, _STRIDE)
        accel = self.values[kept * _STRIDE : end].T
        velocity, displacement = ends.travel(accel, self.dt, *self._survey[1][:, :, kept, None])
        return accel.T[skipped:], velocity.T[skipped:], displacement.T[skipped:]

    @cached_property
    def _survey(self) -> tuple[list[Reach], Floats]:
        """One pass over it all. The result travels with the drive to the control process."""
        peaks, kept = [], []
        for accel in self.values.T:
            velocity, displacement = integrate(accel, self.dt)
            peaks.append(Reach(*(float(np.abs(v).max()) for v in (displacement, velocity, accel))))
            kept.append([velocity[::_STRIDE].copy(), displacement[::_STRIDE].copy()])
        return peaks, np.array(kept).swapaxes(0, 1)


def with_ends(motion: Drive, ramp: float, limits: Sequence[Reach]) -> Drive:
    """The motion unchanged, between a smooth start and a stop that ends at the centre.

    An axis that falls silent before the others is stopped there, or it would coast.
    """
    dt, leads, paths = motion.dt, [], []
    for column, limit in zip(motion.values.T, limits, strict=True):
        accel = column[: np.flatnonzero(column).max(initial=0) + 1]
        velocity, displacement = (float(series[-1]) for series in integrate(accel, dt))
        stop = accel[-1:]
        if max(abs(velocity), abs(accel[-1])) > _AT_REST / 1000:
            recent = accel[-math.ceil(RECENT / dt) :]
            stop, _ = ends.braking(recent, velocity, displacement, dt, ramp, limit)
        stopped_at = float(ends.travel(stop, dt, velocity, displacement)[1][-1])
        back = ends.return_to_centre(stopped_at, dt, ramp, limit)
        leads.append(ends.lead_in(accel, dt, ramp)[::-1])
        paths.append(np.concatenate([accel, stop[1:], back]))
    before, rest = side_by_side(leads)[::-1], side_by_side(paths, len(motion.values))
    tail = len(rest) - len(motion.values)
    return Drive(dt, np.vstack([before, rest]), "acceleration", len(before), tail)


def drive_columns(drive: Drive, axes: Sequence[str]) -> dict[tuple[str, str], Floats]:
    """Every series that it stands for, by name and unit."""
    columns = {}
    for axis, values in zip(axes, drive.values.T, strict=True):
        if drive.kind == "stroke":
            columns[f"stroke_{axis}", "m"] = values
        else:
            velocity, displacement = integrate(values, drive.dt)
            columns[f"acceleration_{axis}", "m/s^2"] = values
            columns[f"velocity_{axis}", "m/s"] = velocity
            columns[f"displacement_{axis}", "m"] = displacement
    return columns


def side_by_side(paths: Sequence[Floats], at_least: int = 0) -> Floats:
    """(sample, axis), with stillness after the shorter ones."""
    longest = max(at_least, *map(len, paths))
    return np.column_stack([np.pad(path, (0, longest - len(path))) for path in paths])


def fade(progress: Floats) -> Floats:
    """A half cosine from 0, at or below progress 0, to 1, at or above progress 1."""
    return 0.5 - 0.5 * np.cos(np.pi * np.clip(progress, 0, 1))
