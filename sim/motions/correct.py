"""Trimming, baseline correction and filters."""

from dataclasses import replace
from typing import Literal

import numpy as np

from daq.arrays import Floats
from daq.errors import InputError
from daq.integrate import integrate, resting, steered
from sim.motions.motion import Motion

Baseline = Literal["mean", "linear", "rest"]
_ORDER = 4


def trimmed(motion: Motion, start: float = 0.0, end: float | None = None) -> Motion:
    """The part from ``start`` to ``end``, in seconds from the first sample."""
    end = motion.duration if end is None else min(end, motion.duration)
    if not 0 <= start <= end - motion.dt:
        raise InputError(
            f"`start` and `end` must mark out a part of the motion's {motion.duration:g} s"
        )
    return replace(
        motion, accel=motion.accel[round(start / motion.dt) : round(end / motion.dt) + 1]
    )


def correct_baseline(motion: Motion, method: Baseline = "rest") -> Motion:
    """Subtract the ``mean``, a ``linear`` fit, or the cubic that leaves the table at ``rest``.

    Of the cubics that do, the one with the least squared displacement is taken. It has one
    and a half cycles at most, so any much shorter period survives.
    """
    if method not in ("mean", "linear", "rest"):
        raise InputError(f"`baseline` must be mean, linear or rest, not '{method}'")
    accel = motion.accel
    if method == "rest":
        return replace(motion, accel=resting(np.ones(len(accel)), motion.dt)(accel))
    shapes = np.vander(np.linspace(-1, 1, len(accel)), 1 if method == "mean" else 2)
    return replace(motion, accel=accel - shapes @ np.linalg.lstsq(shapes, accel)[0])


def filtered(motion: Motion, highpass: float | None = None, lowpass: float | None = None) -> Motion:
    """Fourth-order Butterworth filters, run both ways: no phase shift, and half at a corner (Hz).

    After a high-pass the motion starts and ends at rest, and keeps its length.
    """
    nyquist, lowest = 0.5 / motion.dt, 0.5 / motion.duration
    for option, corner in (("`highpass`", highpass), ("`lowpass`", lowpass)):
        if corner is not None and not lowest <= corner < nyquist:
            raise InputError(
                f"{option} must be from {lowest:.3g} Hz to below half the sampling rate, "
                f"{nyquist:g} Hz, not {corner:g} Hz"
            )
    if highpass and lowpass and highpass >= lowpass:
        raise InputError("`highpass` must be a lower frequency than `lowpass`")
    accel = motion.accel
    if lowpass:
        margin = round(2 * _ORDER / lowpass / motion.dt)
        padded = np.pad(accel, margin, mode="reflect", reflect_type="odd")
        accel = _both_ways(padded, lowpass, "lowpass", motion.dt)[margin:-margin]
    if highpass:
        accel = _highpassed(accel, highpass, motion.dt)
    return replace(motion, accel=accel)


def _highpassed(accel: Floats, corner: float, dt: float) -> Floats:
    """The filter's response spills into padding, and cutting that off would leave a drift.

    So a slow swell in the first and last corner period joins the filtered path to rest.
    """
    margin = round(2 * _ORDER / corner / dt)
    whole = _both_ways(np.pad(accel - accel.mean(), margin), corner, "highpass", dt)
    velocity, displacement = integrate(whole, dt)
    result = whole[margin:-margin].copy()
    span = min(max(round(1 / corner / dt), 8), len(result) // 2)
    if span < 4:
        raise InputError("the motion is too short to filter")
    swell, joint = np.hanning(span), margin + span - 1
    result[:span] = steered(result[:span], dt, swell, velocity[joint], displacement[joint])
    return steered(result, dt, np.pad(swell, (len(result) - span, 0)))


def _both_ways(
    values: Floats, corner: float, kind: Literal["lowpass", "highpass"], dt: float
) -> Floats:
    from scipy import signal

    sections = signal.butter(_ORDER, corner, kind, fs=1 / dt, output="sos")
    return np.asarray(signal.sosfiltfilt(sections, values, padtype=None), dtype=np.float64)
