"""Predicted peaks against the table's limits, the alarm levels and the sensors' ranges."""

from collections.abc import Iterator

from acvd.experiments.experiment import Experiment
from acvd.experiments.signal import fitting_factor
from acvd.rig.model import Rig
from daq.display import readable
from daq.drive import Drive, side_by_side
from daq.ends import usage
from sim.motions.correct import filtered
from sim.motions.motion import Motion

_QUANTITIES = {
    "displacement": ("disp", "m"),
    "velocity": ("vel", "m/s"),
    "acceleration": ("accel", "m/s^2"),
}
_HIGHPASS, _LOWPASS = 0.1, 20.0  # Hz, of the corrections that are proposed
_WORTH_IT = 1.5  # times the scale that fits without it
_FEWEST = 20  # samples that can be filtered


def table_peaks(drive: Drive, rig: Rig) -> dict[str, float]:
    return {
        f"table_{short}_{axis}": peak
        for axis, peaks in zip(rig.axes, drive.peaks, strict=True)
        for (short, _), peak in zip(_QUANTITIES.values(), peaks, strict=True)
    }


def past_the_table(experiment: Experiment, rig: Rig) -> list[str]:
    """Each limit of the table or of its outputs that the signal passes. The last says what fits."""
    texts = []
    for (axis, settings), peaks in zip(rig.axes.items(), experiment.drive.peaks, strict=True):
        for (quantity, (_, unit)), peak, limit in zip(
            _QUANTITIES.items(), peaks, rig.table.reach, strict=True
        ):
            if peak > limit:
                texts.append(
                    f"the table's {quantity} in {axis} would reach {readable(peak, unit)}, "
                    f"past its limit of {readable(limit, unit)}"
                )
        if (output := settings.drive) and (used := usage(peaks, output.reach)) > 1:
            texts.append(
                f"the drive of {axis} would need {used * output.max_volts:,.1f} V, "
                f"past its max_volts of {output.max_volts:g} V"
            )
    return [*texts[:-1], f"{texts[-1]}: {_remedy(experiment, rig)}"] if texts else []


def _remedy(experiment: Experiment, rig: Rig) -> str:
    drive, details = experiment.drive, experiment.details
    real, motion = experiment.without_ends is not None, experiment.without_ends or drive
    key = "scale" if experiment.kind == "earthquake" else "amplitude"
    size = details[key]
    factor = fitting_factor(motion, rig, real, size)
    text = f"the largest `{key}` that fits is {size * factor:.3g}"
    if key != "scale":
        return text
    text += ", which `fit` applies"
    corners = {"highpass": max(_HIGHPASS, round(1 / motion.duration + 0.005, 2))}
    corners |= {"lowpass": min(_LOWPASS, rig.rates.acquisition / 5)}
    for kind, corner in corners.items() if len(motion.values) >= _FEWEST else ():
        if details[kind] is not None:
            continue
        columns = [filtered(Motion("", drive.dt, a), **{kind: corner}) for a in motion.values.T]
        corrected = Drive(drive.dt, side_by_side([column.accel for column in columns]))
        if (larger := fitting_factor(corrected, rig, real, size)) >= min(1.0, _WORTH_IT * factor):
            then = "it fits" if larger == 1 else f"a scale of {size * larger:.3g} fits"
            flaw = "drift" if kind == "highpass" else "noise"
            return (
                f"against {flaw}, correct it with `{kind}` {corner:g}, and {then}. As it is, {text}"
            )
    return text


def limits_passed(
    peaks: dict[str, float], rig: Rig, with_warnings: bool
) -> Iterator[tuple[str, str]]:
    """A key and a sentence for each limit and sensor range that ``peaks`` pass."""
    for name, unit in rig.calibration.units.items():
        channel = rig.channels.get(name)
        peak = peaks.get((channel and channel.measures) or name)
        if peak is None:
            continue
        reach = f"{name} would reach {readable(peak, unit)}"
        trip, warning = rig.level(name, "trip"), rig.level(name, "warning")
        if trip and peak > trip:
            yield f"trip:{name}", f"{reach}, past its trip level of {readable(trip, unit)}"
        elif with_warnings and warning and peak > warning:
            yield f"warning:{name}", f"{reach}, past its warning level of {readable(warning, unit)}"
        if channel:
            ends = [channel.bias + channel.gain * volts for volts in channel.usable_volts]
            # A pressure only rises. Any other signal may peak to either side.
            span = max(ends) if unit == "Pa" else min(map(abs, ends))
            if peak > span and max(ends) > 0 and (unit == "Pa" or min(ends) < 0):
                yield f"range:{name}", f"{reach}, past its sensor's {readable(span, unit)}"
