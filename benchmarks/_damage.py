"""Damaging a copy of a run, and measuring what that costs."""

import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from acvd.rig.load import load_rig
from acvd.rig.signal_rig import signal_rig
from acvd.runs.create import create_run
from acvd.runs.run import Run
from acvd.runs.summary import Summary
from daq.backend import DeviceInfo
from daq.recording.batch import Batch
from daq.recording.folder import SAMPLES
from daq.recording.stream import BLOCK

KINDS = ("zeroed", "garbled", "erased", "misplaced", "flipped")


def noise_run(folder: Path, rate: int, channels: int, seconds: int, first: int = 1000) -> Run:
    """Random samples and modes, from one second before time zero."""
    names = ["table_accel_x", *(f"extra_{number}" for number in range(1, channels))]
    rig = signal_rig(load_rig(None), dict.fromkeys(names, "m/s^2"), rate, "the trial's rig")
    about, rng = {"kind": "event", "title": "Noise"}, np.random.default_rng(first)
    writer = create_run(folder, rig, DeviceInfo("noise", rate, True, ()), about)
    writer.begin(first + rate)
    summary = Summary(rig, rate, first + rate)
    for second in range(seconds):
        volts = rng.standard_normal((rate, channels), dtype=np.float32)
        decisions = np.full((rate, 2, 1), rng.integers(3), dtype=np.int16)
        batch = Batch(first + second * rate, volts, decisions, np.zeros(channels))
        writer.add(batch)
        writer.flush(sync=False)
        summary.add(batch)
    writer.close(summary=summary.result())
    return Run(folder)


def damaged(data: bytes, kind: str, place: int, rng: np.random.Generator) -> bytes:
    """A block from ``place`` on, or one bit there."""
    size = min(BLOCK, len(data) - place)
    if kind == "flipped":
        block = bytes([data[place] ^ 1 << int(rng.integers(8))])
    elif kind == "misplaced":
        block = data[int(rng.integers(len(data) - size + 1)) :][:size]
    else:
        block = {"zeroed": bytes(size), "erased": b"\xff" * size, "garbled": rng.bytes(size)}[kind]
    return data[:place] + block + data[place + len(block) :]


@dataclass(frozen=True)
class Cost:
    seconds: float  # of samples that have gone
    counted: bool  # whether the summary and the table show just those as lost
    wrong: bool  # whether any time, value or decision that is left has changed


class Victim:
    def __init__(self, run: Run, folder: Path) -> None:
        self.run, self.folder = run, Path(shutil.copytree(run.folder, folder))
        self.data = (run.folder / SAMPLES).read_bytes()
        self._truth = _rows(run)

    def open_with(self, data: bytes) -> Run:
        (self.folder / SAMPLES).write_bytes(data)
        return Run(self.folder)

    def cost(self, data: bytes) -> Cost:
        run = self.open_with(data)
        left, summary = _rows(run), run.summary
        gone = len(self._truth) - len(left)
        gaps = sum(end - start for start, end in summary["gaps"]) * run.rate
        lost = gone + self.run.summary["lost_samples"]
        counted = summary["lost_samples"] == round(gaps) == lost
        return Cost(gone / run.rate, counted, not left <= self._truth)


def _rows(run: Run) -> set[bytes]:
    """Each sample with its time, its signals and its decisions."""
    rows = set()
    for batch in run.batches():
        times = run.time(np.arange(batch.first, batch.end))
        values = batch.volts - batch.offsets
        table = np.column_stack([times, values, batch.decisions[:, 0], batch.decisions[:, 1]])
        rows |= {row.tobytes() for row in table}
    return rows
