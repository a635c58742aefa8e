"""An acceleration history at a uniform step."""

import math
from dataclasses import dataclass, replace

import numpy as np

from daq.arrays import Floats
from daq.errors import InputError
from daq.public import public

MAX_SAMPLES = 100_000_000
MAX_AMPLITUDE = 1000.0  # m/s², that a signal may be asked to have


@public
@dataclass(frozen=True, eq=False)
class Motion:
    """An acceleration history.

    Args:
        name: For titles and messages.
        dt (s): The time step.
        accel (m/s²): At least two samples, the first at time zero.

    Raises:
        InputError: The step is not positive, or the samples are not one series of finite numbers.
    """

    name: str
    dt: float
    accel: Floats

    def __post_init__(self) -> None:
        accel = np.ascontiguousarray(self.accel, dtype=np.float64)
        object.__setattr__(self, "accel", accel)
        require_positive(f"{self.name}: the time step", self.dt)
        if accel.ndim != 1 or len(accel) < 2:
            raise InputError(f"{self.name}: a motion is one series of at least two samples")
        if not np.isfinite(accel).all():
            raise InputError(f"{self.name}: some accelerations are not finite numbers")

    @property
    def duration(self) -> float:
        """The time of the last sample, in seconds."""
        return (len(self.accel) - 1) * self.dt

    @property
    def time(self) -> Floats:
        """Of each sample, in seconds."""
        return np.arange(len(self.accel), dtype=np.float64) * self.dt

    @property
    def peak(self) -> float:
        """The largest absolute acceleration, in m/s²."""
        return float(np.abs(self.accel).max())

    @public
    def scaled(self, scale: float, time_scale: float = 1.0) -> "Motion":
        """Change the amplitude and the duration. Neither affects the other.

        Args:
            scale (ratio): Multiplies the accelerations.
            time_scale (ratio, default 1.0): Multiplies time.

        Returns:
            A new motion.

        Raises:
            InputError: A factor is out of range.
        """
        require_scales(scale, time_scale)
        return replace(self, dt=self.dt * time_scale, accel=self.accel * scale)

    @public
    def resampled(self, dt: float) -> "Motion":
        """Change the step, leaving out what the new one is too long to carry.

        Args:
            dt (s): The new time step.

        Returns:
            The same motion at that step.

        Raises:
            InputError: The step is longer than the motion, or gives too many samples.
        """
        require_positive("the new time step", dt)
        if math.isclose(dt, self.dt, rel_tol=1e-9):
            return self
        if not 1 - 1e-6 <= self.duration / dt < MAX_SAMPLES:
            raise InputError(
                f"{self.name} lasts {self.duration:g} s, which is {self.duration / dt:.3g} steps "
                f"of {dt:g} s (1 to {MAX_SAMPLES:,} are possible): check `dt` and `time_scale`"
            )
        from sim.motions.resample import resample

        return replace(self, dt=dt, accel=resample(self.accel, self.dt, dt))


def require_scales(scale: float, time_scale: float, prefix: str = "") -> None:
    if not abs(scale) <= 1e6:
        raise InputError(f"`{prefix}scale` must be a finite number, at most 1e6, not {scale:g}")
    require_positive(f"`{prefix}time_scale`", time_scale)
    if not 1e-3 <= time_scale <= 1e3:
        raise InputError(f"`{prefix}time_scale` must be from 0.001 to 1000, not {time_scale:g}")


def require_amplitude(what: str, value: float) -> None:
    require_positive(what, value)
    if value > MAX_AMPLITUDE:
        raise InputError(f"{what} must be at most {MAX_AMPLITUDE:g} m/s^2, not {value:g} m/s^2")


def require_positive(what: str, value: float) -> None:
    if not (math.isfinite(value) and value > 0):
        raise InputError(f"{what} must be a number above zero, not {value:g}")
