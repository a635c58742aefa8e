"""Resident memory over simulated hours, with the recorder, the broker and a browser running."""

import argparse
import contextlib
import subprocess
import sys
import time

import psutil

from acvd.mqtt.client import read, send
from acvd.mqtt.messages import State
from benchmarks import _lab


def _megabytes(process: psutil.Process) -> float:
    return float(process.memory_info().rss) / 1e6


def _child(service: psutil.Process, module: str) -> psutil.Process:
    return [child for child in service.children(True) if module in child.cmdline()][-1]


def _baseline() -> float:
    """Python with the libraries that the two processes need, and none of our code."""
    total = 0.0
    for modules in (
        "numpy, pyarrow, aiomqtt, pydantic, pint",
        "numba, scipy.linalg, pydantic, pint",
    ):
        code = f"import {modules}, psutil; print(psutil.Process().memory_info().rss / 1e6)"
        total += float(subprocess.check_output([sys.executable, "-c", code]))
    return total


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, default=10)
    hours = parser.parse_args().hours
    print(f"The libraries alone: {_baseline():.0f} MB")
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(_lab.scratch())
        rig = _lab.write_rig(folder, ni=False, rate=100)
        request = {**_lab.write_sweep(folder, 3600), "speed": "max"}
        serve = _lab.command("serve", "--rig", folder / "rig.toml", "--data", folder)
        service = psutil.Process(stack.enter_context(serve).pid)
        stack.enter_context(_lab.watching(rig, folder))
        while not read(rig, State).permit:
            time.sleep(0.5)
        modules = ("acvd.realtime.process", "acvd.mqtt.embedded")
        processes = [service, *(_child(service, module) for module in modules)]
        print("Largest in each hour, MB\nhour  service  control  together  broker  seconds")
        totals = []
        for hour in range(1, hours + 1):
            if not (reply := send(rig, "start", request)).ok:
                raise SystemExit(reply.message)
            began, peaks = time.monotonic(), [0.0] * 3
            while (test := read(rig, State).experiment) and test.phase != "ended":
                peaks = list(map(max, peaks, map(_megabytes, processes)))
                time.sleep(1)
            assert test and test.outcome == "completed", test
            totals.append(peaks[0] + peaks[1])
            row = f"{hour:>4}{peaks[0]:>9.0f}{peaks[1]:>9.0f}{totals[-1]:>10.0f}{peaks[2]:>8.0f}"
            print(f"{row}{time.monotonic() - began:>9.0f}", flush=True)
    print(f"Growth: {totals[-1] / totals[0] - 1:+.1%} (target: within 5%, and under 400 MB)")


if __name__ == "__main__":
    main()
