"""The earthquake test: motion files as a drive signal."""

import hashlib
import threading
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from acvd.experiments.bounds import chosen, sample_count
from acvd.experiments.experiment import Experiment
from acvd.experiments.requests import Earthquake
from acvd.rig.model import Rig
from daq.drive import Drive
from daq.errors import InputError, InputWarning
from sim.motions.motion import Motion

STILL = "-"
_CATCHING = threading.Lock()  # the warning filters belong to the whole process
_WORTH_A_NOTE = 0.1  # of the peak, lost in resampling


def design(request: Earthquake, rig: Rig, locate: Callable[[str], Path]) -> Experiment:
    """An axis with no motion stays still, and a shorter motion is followed by stillness."""
    if len(request.motions) > len(rig.axes):
        raise InputError(
            f"{len(request.motions)} motions were given, but this rig's axes are "
            + ", ".join(rig.axes)
        )
    if set(request.motions) == {STILL}:
        raise InputError(f"give a motion for at least one axis: '{STILL}' keeps an axis still")
    holds = ((0.0, chosen("mode", [request.mode], rig.modes)[0]),) if request.mode else ()
    files = {a: n for a, n in zip(rig.axes, request.motions, strict=False) if n != STILL}
    channels: list[str | None] = [request.channel] * len(files)
    if request.channel and request.channel.count(",") == len(files) - 1:
        channels = [part.strip() for part in request.channel.split(",")]

    motions: dict[str, Motion] = {}
    sources: dict[str, Any] = {}
    notes: list[str] = []
    for (axis, name), channel in zip(files.items(), channels, strict=True):
        path = locate(name)
        motion = _load(path, channel, request, notes)
        sample_count(motion.duration, rig, f"check the time step and time scale of {name}")
        motions[axis] = played = motion.resampled(1 / rig.rates.acquisition)
        if played.peak < (1 - _WORTH_A_NOTE) * motion.peak:
            notes.append(
                f"{motion.name}: at the rig's {rig.rates.acquisition:g} Hz its peak falls from "
                f"{motion.peak:.3g} to {played.peak:.3g} m/s^2, as faster content is filtered out"
            )
        sources[axis] = provenance(path) | {"channel": channel, "dt": motion.dt}

    values = np.zeros((max(len(motion.accel) for motion in motions.values()), len(rig.axes)))
    for axis, motion in motions.items():
        values[: len(motion.accel), list(rig.axes).index(axis)] = motion.accel
    details = {
        "motions": sources,
        **request.model_dump(include={"unit", "scale", "time_scale", "mode"}),
        "notes": list(dict.fromkeys(notes)),
    }
    title = " + ".join(dict.fromkeys(motion.name for motion in motions.values()))
    title += f", scale {request.scale:g}" if request.scale != 1 else ""
    title += f", time scale {request.time_scale:g}" if request.time_scale != 1 else ""
    title += f", mode {request.mode} held" if request.mode else ""
    drive = Drive(1 / rig.rates.acquisition, values)
    return Experiment("earthquake", title, drive, holds, details)


def provenance(path: Path) -> dict[str, str]:
    with path.open("rb") as file:
        return {"file": path.name, "sha256": hashlib.file_digest(file, "sha256").hexdigest()}


def _load(path: Path, channel: str | None, request: Earthquake, notes: list[str]) -> Motion:
    """The reader's doubts go into ``notes``: the operator may be at another PC."""
    from sim.motions.load import load_motion

    options = request.model_dump(include={"unit", "dt", "scale", "time_scale"})
    with _CATCHING, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        motion = load_motion(path, channel=channel, **options)
    notes += [str(item.message) for item in caught if item.category is InputWarning]
    return motion
