"""An experiment as a program for the control process, on a given device."""

import numpy as np

from acvd.experiments.experiment import Experiment
from acvd.realtime.program import Program, Trigger
from acvd.rig.model import Rig
from daq.backend import DeviceInfo
from daq.drive import Drive
from daq.errors import InputError

_STROKE_TRIGGER = 0.1  # of the imposed stroke's peak


def program_for(experiment: Experiment, rig: Rig, device: DeviceInfo) -> Program:
    simulated = rig.device.kind == "simulated"
    if experiment.speed != 1 and not simulated:
        raise InputError("`speed`: only the simulated rig can run at another speed than 1")
    if experiment.triggered and simulated:
        raise InputError("`trigger`: the simulated rig has no table controller to wait for")
    for _, mode in experiment.holds:
        rig.mode_index(mode)
    drive = experiment.drive
    played = drive.kind in device.plays and not experiment.triggered
    if played and not simulated:
        rig.wiring().check_drive(drive)
    return Program(
        source=drive if played else _trigger(drive, rig),
        duration=drive.duration,
        holds=experiment.holds,
        rest=experiment.rest,
        tail=max(rig.recording.after, rig.wiring().time_to_stop),
        speed=experiment.speed,
    )


def _trigger(drive: Drive, rig: Rig) -> Trigger:
    size = np.abs(drive.values).max(axis=1)
    quantity, level = "table_accel", rig.supervisor.threshold
    if drive.kind == "stroke":
        quantity, level = "damper_stroke", _STROKE_TRIGGER * float(size.max())
    names = rig.calibration.names
    signals = [names.index(name) for axis in rig.axes if (name := f"{quantity}_{axis}") in names]
    if not signals:
        raise InputError(f"the rig has no {quantity}_<axis> signal to trigger the recording")
    if size.max() <= level:
        raise InputError(
            f"the motion never passes supervisor.threshold ({level:g} m/s^2), "
            "so it would not trigger the recording"
        )
    return Trigger(tuple(signals), level, int(np.argmax(size > level)) * drive.dt)
