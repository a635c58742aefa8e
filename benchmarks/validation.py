"""Time and memory of ``acvd replay`` on long runs of 24 channels at 1 kHz.

    python -m benchmarks.validation [--hours 1 10] [--folder DIR]

The table never rests, which is the most work for the physics check. An hour takes 380 MB of
disk. Each figure is a whole process, beside one that only reads and checksums the same run.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil

from acvd.rig.load import parse_rig
from acvd.rig.template import render_rig
from benchmarks._recording import record
from daq.arrays import Floats
from daq.drive import Drive

RATE = 1000
_READ = "import sys, acvd.runs.run as r; sum(1 for _ in r.open_run(sys.argv[1]).batches())"


def shaking(seconds: float) -> Iterator[Floats]:
    """Sines that beat against each other, in blocks of half a second as the service stores them."""
    frequencies = np.array([[0.41, 0.47, 0.58, 0.705, 1.9], [0.43, 0.52, 0.56, 0.73, 2.3]])
    swells = np.array([0.011, 0.007, 0.013, 0.005, 0.003])
    first, count = 0, 1  # then every block ends on a sample at which a window may end
    while first < seconds * RATE:
        t = np.arange(first, first + count)[:, None, None] / RATE
        yield 0.2 * (np.sin(2 * np.pi * swells * t) * np.sin(2 * np.pi * frequencies * t)).sum(
            axis=2
        )
        first, count = first + count, RATE // 2


def measure(arguments: list[str]) -> tuple[str, str]:
    """A Python process's cost in words, and its output."""
    with tempfile.TemporaryFile() as output:
        began = time.perf_counter()
        child = psutil.Popen([sys.executable, *arguments], stdout=output, stderr=subprocess.DEVNULL)
        memory = processor = 0.0
        while child.poll() is None:
            try:
                memory = max(memory, child.memory_info().rss)
                processor = sum(child.cpu_times()[:2])
            except psutil.Error:
                break
            time.sleep(0.02)
        child.wait()
        seconds = time.perf_counter() - began
        cost = f"{seconds:6.1f} s ({processor:.1f} s of CPU), {memory / 1e6:.0f} MB"
        output.seek(0)
        return cost, output.read().decode()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, nargs="+", default=[1, 10])
    parser.add_argument("--folder", type=Path, help="keep the runs here, and use them again")
    options = parser.parse_args()
    rig = parse_rig(render_rig().replace('acquisition = "100 Hz"', f"acquisition = {RATE}"), "rig")
    with tempfile.TemporaryDirectory() as scratch:
        warm_up = record(Path(scratch, "warm-up"), rig, shaking(20))
        measure(["-m", "acvd", "replay", str(warm_up.folder)])  # fills numba's cache
        for hours in options.hours:
            folder = (options.folder or Path(scratch)) / f"{hours:g}h"
            if not folder.exists():
                played = hours <= 1  # a longer run stands for an event, which keeps no signal
                kept = Drive(1 / RATE, np.vstack([*shaking(3600 * hours)])) if played else None
                record(folder, rig, shaking(3600 * hours), kept=kept)
            cost, output = measure(["-m", "acvd", "replay", str(folder), "--json"])
            result = json.loads(output)
            if not result["passed"]:
                sys.exit(f"the run failed its validation: {result['problems']}")
            switches = sum(len(axis["timeline"]) - 1 for axis in result["axes"].values())
            print(f"{hours:g} h, {switches} switches; target {15 * hours:g} s and 1000 MB")
            print(f"  acvd replay   {cost}")
            print(f"  reading alone {measure(['-c', _READ, str(folder)])[0]}", flush=True)


if __name__ == "__main__":
    main()
