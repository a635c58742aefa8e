"""Predicted peaks against the table's limits, the alarm levels and the sensors' ranges."""

from collections.abc import Iterator

import numpy as np

from acvd.rig.model import Rig
from daq.display import readable
from daq.drive import Drive
from sim.motions.motion import Motion
from sim.motions.table import table_demand

_SHORT = {"displacement": "disp", "velocity": "vel", "acceleration": "accel"}


def check_table(drive: Drive, rig: Rig, peaks: dict[str, float]) -> Iterator[str]:
    """Also adds the table's own peaks to ``peaks``."""
    for axis, accel in zip(rig.axes, drive.values.T, strict=True):
        asked = table_demand(Motion(axis, drive.dt, accel), rig.table)
        for demand in asked.demands:
            peaks[f"table_{_SHORT[demand.quantity]}_{axis}"] = demand.peak
            if demand.exceeded:
                drifts = asked.drifts and demand is asked.displacement
                yield (
                    f"the table's {demand.quantity} in {axis} would reach "
                    f"{readable(demand.peak, demand.unit)}, past its limit of "
                    + readable(demand.limit, demand.unit)
                    + (
                        ": the motion drifts, which `acvd motion --highpass` cures"
                        if drifts
                        else ""
                    )
                )
        output = rig.axes[axis].drive
        if output and (volts := asked.acceleration.peak / output.gain) > output.max_volts:
            yield f"the drive of {axis} would need {volts:.3g} V, past its {output.max_volts:g} V"
    if np.abs(drive.values).max() <= rig.supervisor.threshold:
        yield (
            f"the motion never passes the threshold of {rig.supervisor.threshold:g} m/s^2, so it "
            "will neither trigger a recording nor start automatic control: check unit and scale"
        )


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
