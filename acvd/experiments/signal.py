"""The one signal of an experiment, which is previewed, checked, stored, exported and played."""

import hashlib
import math
from collections.abc import Iterable

import numpy as np

from acvd.experiments.experiment import Experiment
from acvd.rig.model import Rig
from daq.drive import Drive, with_ends
from daq.ends import usage

_LEVELS = 2**10  # in a signal's peak, to its hash: PCs differ in the last bits of what they compute


def needs_trigger(experiment: Experiment, rig: Rig) -> bool:
    """Whether the table's own controller plays it."""
    wired = experiment.drive.kind == "acceleration" and any(a.drive for a in rig.axes.values())
    return experiment.triggered or not (wired or rig.device.kind == "simulated")


def at_rest(motion: Drive, rig: Rig) -> Drive:
    """With the ends that a real table needs."""
    if not rig.is_for_table(motion):
        return motion
    return with_ends(motion, rig.table.ramp, rig.wiring().limits)


def fitting_factor(motion: Drive, rig: Rig, real: bool, size: float) -> float:
    """1, or the factor that brings a motion within the limits, and its ``size`` to three figures.

    The ends that a ``real`` table needs are not in proportion to the motion, so each is tried.
    """
    factor, limits = 1.0, rig.wiring().limits
    while True:
        scaled = Drive(motion.dt, motion.values * factor)
        used = max(map(usage, scaled.peaks, limits))
        if used <= 1 and real:
            used = max(map(usage, at_rest(scaled, rig).peaks, limits))
        if used <= 1:
            return factor
        wanted = abs(size) * factor / used * 0.9999
        step = 10.0 ** (math.floor(math.log10(wanted)) - 2)
        factor = math.floor(wanted / step) * step / abs(size)


def signal_hash(experiment: Experiment) -> str:
    """Of what the table and the valves are to do."""
    drive = experiment.drive
    peak = float(np.abs(drive.values).max())
    # The odd offset keeps round peaks, such as 2 m/s², away from the edge between two levels.
    level = 2.0 ** math.floor(math.log2(peak or 1) + 0.321) / _LEVELS
    holds = [(round(time, 6), mode) for time, mode in experiment.holds]
    shape = f"{drive.kind} {drive.dt:.9g} {drive.values.shape} {drive.lead} {level!r} {holds}"
    return hash_of([shape, np.rint(drive.values / level).astype("<i4").tobytes()])


def hash_of(parts: Iterable[str | bytes]) -> str:
    """Short enough to read out."""
    digest = hashlib.sha256()
    for part in parts:
        digest.update(hashlib.sha256(part.encode() if isinstance(part, str) else part).digest())
    return digest.hexdigest()[:16]
