"""Band-limited resampling at any ratio."""

import math

import numpy as np
from scipy import fft, ndimage, special

from daq.arrays import Floats

# Samples of the slower rate on each side of the filter's centre, and Kaiser's β for 90 dB.
_REACH = 36
_BETA = 9.0
# The transition is 16% of the Nyquist frequency wide; centred here, it ends at that frequency.
_CUTOFF = 0.92
# A cubic spline is good to 0.002% on a signal with this many times the samples that it needs.
_OVERSAMPLING = 8


def resample(values: Floats, dt: float, new_dt: float) -> Floats:
    """``values`` every ``new_dt`` from the first sample to the last.

    A polyphase filter needs a ratio of small integers, and rounding to one drifts in time. So
    the signal is filtered on a finer grid, and a spline is read at the exact times.
    """
    slow = max(dt, new_dt)
    up = math.ceil(_OVERSAMPLING * dt / slow)
    margin = math.ceil((_REACH + 4) * slow / dt)
    padded = np.pad(values, margin, mode="reflect", reflect_type="odd")
    fine = np.zeros(len(padded) * up)
    fine[::up] = padded

    reach = round(_REACH * up * slow / dt)
    offsets = np.arange(-reach, reach + 1) / reach
    # When the rate rises the cutoff is the old Nyquist frequency, which keeps the old samples.
    cutoff = _CUTOFF if new_dt > dt else 1.0
    taps = np.sinc(cutoff * _REACH * offsets) * special.i0(_BETA * np.sqrt(1 - offsets**2))
    taps *= up / taps.sum()
    size = fft.next_fast_len(len(fine) + len(taps), real=True)
    fine = fft.irfft(fft.rfft(fine, size) * fft.rfft(taps, size), size)[reach : reach + len(fine)]

    count = math.floor((len(values) - 1) * dt / new_dt + 1e-6) + 1
    places = (margin + np.arange(count) * (new_dt / dt)) * up
    return np.asarray(ndimage.map_coordinates(fine, places[None], mode="nearest"), np.float64)


def resample_uneven(times: Floats, values: Floats, dt: float) -> Floats:
    """Unevenly spaced ``values``, joined by straight lines, every ``dt`` from the first."""
    fine_dt = dt / 4
    grid = times[0] + np.arange(math.floor((times[-1] - times[0]) / fine_dt + 1e-6) + 1) * fine_dt
    return resample(np.interp(grid, times, values), fine_dt, dt)
