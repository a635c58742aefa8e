"""Judging a few seconds of samples."""

import math
from collections.abc import Iterator

import numpy as np

from acvd.check.findings import Finding, Status
from acvd.rig.model import Rig
from daq.arrays import Floats, Volts
from daq.channels import Channel
from daq.display import readable


def judge_sensors(
    rig: Rig, volts: Volts, rate: float, simulated: bool, at_rest: bool = True
) -> list[Finding]:
    """Noise, offsets and limits mean something only ``at_rest``."""
    if len(volts) < 2:
        return [Finding("warning", "sensors", "there are no samples to judge yet")]
    may_be_constant = simulated and rig.simulation.noise == 0
    per_step = max(1, min(len(volts), round(rate / rig.rates.control)))
    findings = []
    for (name, channel), column in zip(rig.channels.items(), volts.T, strict=True):
        signal = column.astype(np.float64)
        trouble = _defect(channel, signal, rate, may_be_constant)
        status: Status = "fail" if channel.critical else "warning"
        if not trouble and at_rest and (trouble := _unrest(channel, signal, per_step)):
            # Start-up waits for every channel that it zeroes, critical or not.
            status = "warning" if channel.max_offset is None else "fail"
        if trouble:
            findings.append(Finding(status, name, trouble))
    if findings:
        return findings
    verdict = "live and in range" + (", quiet and near zero" if at_rest else "")
    text = f"all {len(rig.channels)} channels are {verdict} over {len(volts) / rate:.1f} s"
    if not at_rest:
        return [Finding("ok", "sensors", f"{text}; noise and offsets are judged only at rest")]
    return [Finding("ok", "sensors", text), *_limits(rig, volts)]


def _defect(channel: Channel, volts: Floats, rate: float, may_be_constant: bool) -> str | None:
    if not np.isfinite(volts).all():
        return "gives values that are not numbers (NaN)"
    low, high = channel.usable_volts
    if (railed := (volts <= low) | (volts >= high)).any():
        return (
            f"is saturated at {volts[railed][0]:.3g} V: check its cable, its supply and its range"
        )
    changes = np.flatnonzero(np.diff(volts))
    longest = np.diff(changes, prepend=-1, append=len(volts) - 1).max()
    if channel.stuck_time and not may_be_constant and longest >= channel.stuck_time * rate:
        return f"is stuck: it held exactly one value for {longest / rate:.1f} s. Check its cable"
    return None


def _unrest(channel: Channel, volts: Floats, per_step: int) -> str | None:
    # As at start-up, noise is what is left at the control rate.
    steps = volts[: len(volts) // per_step * per_step].reshape(-1, per_step).mean(axis=1)
    values, unit = steps * channel.gain + channel.bias, channel.unit
    if channel.max_noise and (noise := float(values.std())) > channel.max_noise:
        return (
            f"is noisy, or the rig is moving: {readable(noise, unit)} RMS, past its max_noise of "
            f"{readable(channel.max_noise, unit)}"
        )
    if abs(offset := float(values.mean())) > (channel.max_offset or math.inf):
        return (
            f"reads {readable(offset, unit)} at rest, past its max_offset of "
            f"{readable(channel.max_offset or 0, unit)}: check its mounting and calibration"
        )
    return None


def _limits(rig: Rig, volts: Volts) -> Iterator[Finding]:
    calibration = rig.calibration
    mean = volts.mean(axis=0, keepdims=True)
    zeroed = np.array([channel.max_offset is not None for channel in rig.channels.values()])
    offsets = zeroed * (mean[0] * calibration.gains + calibration.biases)
    values = dict(zip(calibration.names, calibration.signals(mean, offsets)[0], strict=True))
    for name in rig.limits:
        for kind in ("trip", "warning"):
            if abs(values[name]) > (rig.level(name, kind) or math.inf):
                reading = readable(values[name], calibration.units[name])
                text = f"reads {reading} at rest, which is already past its {kind} level"
                yield Finding("fail" if kind == "trip" else "warning", name, text)
                break
