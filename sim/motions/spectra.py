"""Response spectra of linear oscillators."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from controller.compiled import kernel
from controller.discretise import first_order_hold
from daq.arrays import Floats
from daq.errors import InputError
from daq.public import public
from sim.motions.motion import Motion

_MAX_REFINEMENT = 32
# The longest step at which strong-motion records are published.
_COARSE = 0.0201


@dataclass(frozen=True, eq=False)
class ResponseSpectrum:
    """Peak responses by period, in SI units."""

    periods: Floats
    damping_ratio: float
    displacement: Floats
    """Relative to the ground."""
    pseudo_velocity: Floats
    pseudo_acceleration: Floats
    acceleration: Floats
    """Absolute."""


@public
def response_spectrum(
    motion: Motion,
    periods: ArrayLike,
    damping_ratio: float = 0.05,
    *,
    band_limited: bool | None = None,
    steps_a_period: int = 48,
) -> ResponseSpectrum:
    """The exact peak response of linear oscillators, including their free vibration afterwards.

    Published spectra join the samples by straight lines, which loses 3% at ten samples a period
    and 35% at three. So below ten the band-limited signal is used instead.

    Args:
        motion: The ground motion.
        periods (s): Of the oscillators.
        damping_ratio (ratio, default 0.05): Of critical damping.
        band_limited (default None): Use the band-limited signal at every period; None: only for
            sampling below 50 Hz.
        steps_a_period (default 48): Peaks are sought this often or more; 48 misses 0.2% at most.

    Returns:
        Arrays by period, in SI units: ``periods``, ``displacement``, ``pseudo_velocity``,
        ``pseudo_acceleration`` and the absolute ``acceleration``.

    Raises:
        InputError: A period or the damping ratio is out of range.
    """
    try:
        period = np.atleast_1d(np.array(periods, dtype=np.float64))
    except (TypeError, ValueError):
        period = np.zeros(0)
    if period.ndim != 1 or not len(period) or not ((period >= 0) & (period <= 1000)).all():
        raise InputError("`periods` must be a list of numbers from 0 to 1000 s")
    if not 0 <= damping_ratio < 1:
        raise InputError(f"`damping_ratio` must be from 0 to below 1, not {damping_ratio:g}")
    if band_limited is None:
        band_limited = motion.dt > _COARSE
    samples = period / motion.dt
    # The share of the band-limited response, which takes over gradually to leave no step.
    share = np.ones_like(period) if band_limited else np.clip((10 - samples) / 2, 0, 1)
    rigid = samples < 1e-3
    refinement = 2 ** np.ceil(np.log2(max(steps_a_period, 1) / np.maximum(samples, 1e-3)))
    refinement = np.clip(refinement, 1, _MAX_REFINEMENT).astype(int)

    peaks = np.zeros((2, len(period)))
    peaks[:, rigid] = motion.peak
    for times in np.unique(refinement[~rigid]):
        for smooth, weight in ((True, share), (False, 1 - share)):
            if (group := (refinement == times) & (weight > 0) & ~rigid).any():
                tail = min(round(0.6 * samples[group].max()), 1_000_000) + 64
                accel = _refined(np.pad(motion.accel, (0, tail)), int(times), smooth)
                steps = _steps(tuple(period[group]), damping_ratio, motion.dt / times)
                found = np.zeros((4, group.sum()))
                _peaks(accel, steps, 2 * damping_ratio, found)
                peaks[:, group] += weight[group] * found[2:]
    inverse = period / (2 * np.pi)
    return ResponseSpectrum(
        period, damping_ratio, peaks[0] * inverse**2, peaks[0] * inverse, peaks[0], peaks[1]
    )


def _refined(accel: Floats, times: int, band_limited: bool) -> Floats:
    if times == 1:
        return accel
    if not band_limited:
        return np.interp(np.arange(len(accel) * times) / times, np.arange(len(accel)), accel)
    size = 2 * fft.next_fast_len(len(accel) // 2 + 32, real=True)
    spectrum = fft.rfft(accel, size) * times
    spectrum[-1] /= 2  # the Nyquist line becomes a pair
    return np.asarray(fft.irfft(spectrum, size * times)[: len(accel) * times], dtype=np.float64)


@lru_cache(maxsize=64)
def _steps(periods: tuple[float, ...], damping_ratio: float, dt: float) -> Floats:
    """One step of each oscillator, for the state (ω²u, ωu̇): both are accelerations."""
    system = np.array([[0.0, 1.0], [-1.0, -2 * damping_ratio]])
    force = np.array([0.0, -1.0])
    steps = [first_order_hold(system, force, 2 * np.pi * dt / period) for period in periods]
    return np.ascontiguousarray(np.reshape(steps, (-1, 8)).T)


@kernel
def _peaks(accel: Floats, steps: Floats, twice_damping: float, state: Floats) -> None:
    """``state`` has the rows ω²u, ωu̇, peak of ω²u and peak absolute acceleration."""
    for sample in range(len(accel) - 1):
        now, then = accel[sample], accel[sample + 1]
        for j in range(steps.shape[1]):
            u, v = state[0, j], state[1, j]
            new_u = steps[0, j] * u + steps[1, j] * v + steps[2, j] * now + steps[3, j] * then
            new_v = steps[4, j] * u + steps[5, j] * v + steps[6, j] * now + steps[7, j] * then
            state[0, j], state[1, j] = new_u, new_v
            state[2, j] = max(state[2, j], abs(new_u))
            state[3, j] = max(state[3, j], abs(new_u + twice_damping * new_v))
