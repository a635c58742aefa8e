"""What the Runs page reads from a recording. Runs in a worker, a piece at a time."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from acvd.report.parts import Report
from acvd.runs.events import describe
from acvd.runs.run import open_run
from daq.arrays import Floats
from dashboard.views.thinning import thin

_BUCKETS = 2000


@dataclass(frozen=True)
class Overview:
    summary: dict[str, Any]
    units: dict[str, str]
    events: list[tuple[float, str, str]]  # time, kind, text


def overview(folder: Path) -> Overview:
    run = open_run(folder)
    events = [(e["time"], e["kind"], text) for e in run.events() if (text := describe(e))]
    return Overview(run.summary, run.rig.calibration.units, events)


def traces(
    folder: Path, signals: list[str], start: float, end: float
) -> dict[str, tuple[Floats, Floats]]:
    """Time and value of each signal that the run has. A short span keeps every sample."""
    run = open_run(folder)
    pieces: dict[str, list[tuple[Floats, Floats]]] = {
        name: [] for name in signals if name in run.rig.calibration.names
    }
    width = int((end - start) * run.rate / _BUCKETS) + 1
    for frame in run.frames(list(pieces)):
        time = frame["time"].to_numpy()
        within = (time >= start) & (time <= end)
        for name, held in pieces.items():
            held.append(thin(time[within], frame[name].to_numpy()[within], width))
        if len(time) and time[-1] >= end:
            break
    return {
        name: (np.concatenate([t for t, _ in held]), np.concatenate([v for _, v in held]))
        for name, held in pieces.items()
    }


def report(folder: Path) -> Report:
    from acvd.report.build import build_report

    return build_report(folder)
