"""Drive signals as files, for a table or an actuator that has its own controller."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from acvd.experiments.experiment import Experiment
from acvd.rig.model import Rig
from daq.drive import Drive, drive_columns
from daq.errors import InputError
from daq.output import check_output
from sim.motions.drive import check_drive_file, write_columns, write_drive
from sim.motions.motion import Motion

_Writers = Iterator[tuple[Path, Callable[[Path], None]]]


def export_drives(experiments: Sequence[Experiment], rig: Rig, path: Path) -> list[Path]:
    """Write new files, and return their names: ``path``, with a step or axis added if need be."""
    check_drive_file(path)
    writers = []
    for number, experiment in enumerate(experiments, 1):
        name = path.with_stem(f"{path.stem}-{number:02d}") if len(experiments) > 1 else path
        writers += list(_writers(experiment, rig, name))
    for name, _ in writers:
        check_output(name)
    for name, write in writers:
        write(name)
    return [name for name, _ in writers]


def _writers(experiment: Experiment, rig: Rig, path: Path) -> _Writers:
    drive = experiment.drive
    if path.suffix.lower() == ".csv":
        yield path, partial(_write_csv, drive, list(rig.axes))
        return
    if drive.kind == "stroke":
        raise InputError(f"{path}: a switching test's stroke can only be written as .csv")
    moving = {axis: a for axis, a in zip(rig.axes, drive.values.T, strict=True) if a.any()}
    for axis, accel in moving.items():
        name = path.with_stem(f"{path.stem}-{axis}") if len(moving) > 1 else path
        yield name, partial(write_drive, motion=Motion(experiment.title, drive.dt, accel))


def _write_csv(drive: Drive, axes: list[str], path: Path) -> None:
    time = np.arange(len(drive.values), dtype=np.float64) * drive.dt
    series = {f"{name} [{unit}]": v for (name, unit), v in drive_columns(drive, axes).items()}
    write_columns(path, {"time [s]": time, **series})
