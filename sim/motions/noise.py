"""Stationary noise of random phase."""

import numpy as np
from numpy.typing import NDArray

from daq.errors import InputError
from daq.public import public
from sim.motions.motion import Motion, require_amplitude, require_positive

_MAX_SAMPLES = 5_000_000


@public
def coloured_noise(
    *,
    seed: int,
    period: float = 1.0,
    sharpness: float = 0.0,
    rms: float = 1.0,
    duration: float = 160.0,
    dt: float = 0.01,
) -> Motion:
    """Make noise with the power spectrum 1/(a(p₀ − p)² + 1) of Nakai (2022), equation 4.1.3.

    Args:
        seed: Of the random phase. The same seed gives the same noise.
        period (s, default 1.0): Of the spectrum's peak, 2π/p₀.
        sharpness (s², default 0.0): a: zero is white, 3 is broad and 300 narrow.
        rms (m/s², default 1.0): Of the acceleration.
        duration (s, default 160.0): Of the noise.
        dt (s, default 0.01): The time step.

    Returns:
        The noise, as a motion. It does not end at rest.

    Raises:
        InputError: A value is out of range.
    """
    require_positive("`period`", period)
    require_amplitude("`rms`", rms)
    if not 0 <= sharpness < 1e12:
        raise InputError(f"`sharpness` must be zero or more, not {sharpness:g}")
    count = sample_count(duration, dt)
    if sharpness and not 2 * dt < period < duration:
        raise InputError("`period` must be between two time steps and the duration")
    circular = 2 * np.pi * np.fft.rfftfreq(count, dt)
    amplitude = (sharpness * (2 * np.pi / period - circular) ** 2 + 1) ** -0.5
    amplitude[0] = 0
    accel = np.fft.irfft(amplitude * random_phases(seed, len(circular)), count)
    return Motion(f"noise-{seed}", dt, accel * (rms / accel.std()))


def random_phases(seed: int, count: int) -> NDArray[np.complex128]:
    if seed < 0:
        raise InputError(f"`seed` must be zero or more, not {seed}")
    return np.asarray(np.exp(2j * np.pi * np.random.default_rng(seed).random(count)))


def sample_count(duration: float, dt: float) -> int:
    require_positive("`duration`", duration)
    require_positive("the time step", dt)
    if not 50 <= duration / dt <= _MAX_SAMPLES:
        raise InputError(
            f"`duration` is {duration / dt:.3g} time steps, and must be 50 to {_MAX_SAMPLES:,}"
        )
    return round(duration / dt) + 1
