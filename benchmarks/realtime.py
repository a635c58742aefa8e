"""Latency and lost samples in real time, with the recorder, the broker and a browser running.

python -m benchmarks.realtime                       the simulated rig, for two minutes
python -m benchmarks.realtime --ni                  through nidaqmx and the emulated device
python -m benchmarks.realtime --ni --rate 10000 --channels 32 --minutes 10
"""

import argparse
import contextlib
import multiprocessing
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from acvd.mqtt.client import send
from acvd.realtime.priority import set_urgent
from acvd.runs.run import open_run
from acvd.service.background import running
from benchmarks import _lab


def empty_loop(seconds: float) -> list[float]:
    """How late a 100 Hz loop wakes that does nothing, at the control process's priority."""
    set_urgent(True)
    lateness, due = [], time.perf_counter()
    for _ in range(round(seconds * 100)):
        due += 0.01
        time.sleep(max(0.0, due - time.perf_counter()))
        lateness.append(time.perf_counter() - due)
    return lateness


def _row(name: str, values: Sequence[float]) -> float:
    p50, p99, worst = np.percentile(values, (50, 99, 100)) * 1e3
    print(f"{name:<14}{len(values):>8}{p50:>9.2f}{p99:>9.2f}{worst:>9.2f}")
    return float(p99)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ni", action="store_true")
    parser.add_argument("--rate", type=float, default=1000)
    parser.add_argument("--channels", type=int, default=24)
    parser.add_argument("--minutes", type=float, default=2)
    options = parser.parse_args()
    seconds = 60 * options.minutes
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(_lab.scratch())
        rig = _lab.write_rig(folder, options.ni, options.rate, options.channels)
        request = dict(_lab.write_sweep(folder, seconds))
        pool = stack.enter_context(ProcessPoolExecutor(1, multiprocessing.get_context("spawn")))
        pool.submit(empty_loop, 0).result()
        if options.ni:
            stack.enter_context(_lab.command("emulate", "--rig", folder / "rig.toml"))
        background = stack.enter_context(running(rig, folder))
        background.wait_until_ready()
        service = background.service
        stack.enter_context(_lab.watching(rig, folder))
        background.wait_until(lambda: service.live.report.states[0])
        send(rig, "arm")
        if not (reply := send(rig, "start", request)).ok:
            raise SystemExit(reply.message)
        latencies: list[float] = []
        service.live.on_report.append(lambda report: latencies.extend(report.latencies))
        baseline = pool.submit(empty_loop, seconds)
        background.wait_until(lambda: not service.sequencer.busy)

        summary = open_run(next(folder.glob("runs/*earthquake"))).summary
        print(f"{service.live.device.description}: {len(rig.channels)} channels", end=" ")
        print(f"at {options.rate:g} Hz for {summary['end']:.0f} s, {summary['outcome']}")
        print(f"{summary['samples']:,} samples, {summary['lost_samples']} lost", end=", ")
        print(f"{len(summary['axes']['x']['timeline']) - 1} switches, faults: {summary['faults']}")
        print(f"{'ms':<14}{'steps':>8}{'p50':>9}{'p99':>9}{'worst':>9}")
        excess = _row("control loop", latencies) - _row("empty loop", baseline.result())
        print(f"p99 is {excess:+.2f} ms from the empty loop's (target: at most +1)")


if __name__ == "__main__":
    main()
