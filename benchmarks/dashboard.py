"""The live page in headless Chromium, with the real service and broker, all on this PC.

python -m benchmarks.dashboard [--minutes 30]
"""

import argparse
import contextlib
import shutil
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Browser, sync_playwright

from acvd.mqtt import client
from acvd.mqtt.messages import State
from acvd.rig.model import Rig
from acvd.service.dashboard import Dashboard, start_dashboard
from benchmarks._lab import command, scratch, write_rig, write_sweep
from benchmarks._watching import Viewer, line_chart_rate

_WINDOW = 10.0  # s over which the service reports its latency
_SETTLED = 90.0  # s, by when the minute of history is full


@contextlib.contextmanager
def _shaking(folder: Path, seconds: float) -> Iterator[Rig]:
    rig, request = write_rig(folder, ni=False, rate=100), write_sweep(folder, seconds)
    with command("serve", "--rig", folder / "rig.toml", "--data", folder):
        while not client.read(rig, State).permit:
            time.sleep(0.5)
        if not (reply := client.send(rig, "start", dict(request), "benchmark")).ok:
            raise SystemExit(reply.message)
        yield rig


def _control_latency(rig: Rig, viewers: list[Viewer]) -> str:
    if viewers:
        viewers[0].page.wait_for_timeout(1e3 * _WINDOW)
    else:
        time.sleep(_WINDOW)
    health = client.read(rig, State).health
    figures = (health.latency_p50, health.latency_p99, health.latency_worst)
    p50, p99, worst = (f"{1e3 * (figure or np.nan):.2f}" for figure in figures)
    return f"p50 {p50} ms, p99 {p99} ms, worst {worst} ms, {health.lost_samples} samples lost"


def _browser_memory() -> float:
    children = psutil.Process().children(recursive=True)
    return sum(child.memory_info().rss for child in children if "chrom" in child.name())


def _watch(viewer: Viewer, dashboard: Dashboard, seconds: float) -> None:
    server, rows = psutil.Process(dashboard.process.pid), []
    viewer.start_measuring()
    began, used = time.monotonic(), sum(server.cpu_times()[:2])
    while (elapsed := time.monotonic() - began) < seconds:
        rows.append((elapsed, server.memory_info().rss, viewer.heap(), _browser_memory()))
        viewer.page.wait_for_timeout(1e3 * min(30, seconds - elapsed))
    rows.append((elapsed, server.memory_info().rss, viewer.heap(), _browser_memory()))
    share = (sum(server.cpu_times()[:2]) - used) / elapsed
    _report(f"one viewer, {elapsed / 60:.1f} min", viewer)
    print(f"  the dashboard's server used {share:.1%} of a core")
    settled = np.array([row for row in rows if row[0] >= _SETTLED])
    if len(settled) < 4:
        print("  memory: too short to judge, as the history is still filling; try --minutes 30")
        return
    for name, sizes in zip(("server", "page's heap", "browser"), settled.T[1:] / 1e6, strict=True):
        slope = np.polyfit(settled[:, 0] / 60, sizes, 1)[0]
        print(f"  memory, {name}: {sizes[0]:.1f} to {sizes[-1]:.1f} MB, trend {slope:+.3f} MB/min")


def _report(title: str, viewer: Viewer) -> None:
    seen = viewer.seen()
    p50, p95, worst = np.percentile(1e3 * seen.latencies, (50, 95, 100))
    print(f"{title}:")
    print(f"  {seen.rate:.1f} frames a second, longest gap {1e3 * seen.longest_gap:.0f} ms")
    print(f"  {seen.blanks} blank in {seen.looks} looks at the canvas")
    print(f"  sample to screen: p50 {p50:.0f} ms, p95 {p95:.0f} ms, worst {worst:.0f} ms")


def _measure(browser: Browser, rig: Rig, dashboard: Dashboard, seconds: float) -> None:
    control = {"no viewer": _control_latency(rig, [])}
    viewers = [Viewer(browser, dashboard.url)]
    _watch(viewers[0], dashboard, seconds)
    viewers += [Viewer(browser, dashboard.url) for _ in range(4)]
    viewers[-1].start_measuring()
    control["five viewers"] = _control_latency(rig, viewers)
    _report("one of five viewers, which all share this PC", viewers[-1])
    for viewer in viewers:
        viewer.page.close()
    control["none again"] = _control_latency(rig, [])
    print("the control loop's latency:")
    for title, text in control.items():
        print(f"  {title:<13} {text}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=0.5, help="for which one viewer watches")
    seconds = 60 * parser.parse_args().minutes
    with scratch() as folder, contextlib.ExitStack() as lab:
        rig = lab.enter_context(_shaking(folder, seconds + 300))
        dashboard = lab.enter_context(start_dashboard(rig, folder, port=0))
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            _measure(browser, rig, dashboard, seconds)
            lab.close()
            rate = line_chart_rate(browser, folder, 10)
    print(f"baseline, one strip as st.line_chart, asked for 5: {rate:.1f} frames a second")


if __name__ == "__main__":
    main()
