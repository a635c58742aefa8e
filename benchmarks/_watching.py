"""Measuring a page from inside the browser."""

import shutil
import socket
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Page

from benchmarks._lab import free_port
from daq.arrays import Floats

# A task queued from an animation frame runs once that frame has been handed to the screen.
_LIVE = """() => {
    const seen = (window.seen = {frames: [], looks: 0, blanks: 0});
    const look = () => {
        const canvas = document.querySelector(".axis canvas");
        const edge = canvas?.getContext("2d").getImageData(canvas.width - 12, 0, 2, canvas.height);
        const blue = (red, i, all) => i % 4 == 0 && all[i + 3] > 150 && all[i + 2] > red + 80;
        seen.looks++;
        seen.blanks += !edge?.data.some(blue);
    };
    setInterval(look, 97);
    addEventListener("acvd-drawn", ({detail}) => setTimeout(() => {
        seen.frames.push([Date.now() / 1000, detail]);
        look();
    }));
}"""
_BASELINE = """async seconds => {
    let [last, frames] = [null, -1];
    for (const end = performance.now() + 1000 * seconds; performance.now() < end; ) {
        await new Promise(requestAnimationFrame);
        const chart = document.querySelector("[data-testid=stVegaLiteChart]");
        const picture = chart?.querySelector(".mark-line path")?.getAttribute("d")
            ?? chart?.querySelector("canvas")?.toDataURL();
        if (picture && picture !== last) [last, frames] = [picture, frames + 1];
    }
    return Math.max(0, frames) / seconds;
}"""


@dataclass(frozen=True)
class Seen:
    rate: float  # frames a second that had new samples
    longest_gap: float  # s between two of them
    looks: int
    blanks: int
    latencies: Floats  # s, for every sample: the oldest in a frame has waited the longest


class Viewer:
    def __init__(self, browser: Browser, url: str) -> None:
        self.page: Page = browser.new_page(viewport={"width": 1366, "height": 768})
        self.page.goto(url)
        self.page.wait_for_selector("[data-feed=live] .axis canvas", timeout=120_000)
        self.page.wait_for_timeout(1000)
        self._devtools = self.page.context.new_cdp_session(self.page)
        self._frames: list[list[float]] = []

    def start_measuring(self) -> None:
        self.page.evaluate(_LIVE)

    def heap(self) -> float:
        """The page's JavaScript heap in bytes, without the measurements themselves."""
        self._frames += self.page.evaluate("seen.frames.splice(0)")
        self._devtools.send("HeapProfiler.collectGarbage")
        return float(self._devtools.send("Runtime.getHeapUsage")["usedSize"])

    def seen(self) -> Seen:
        rest = self.page.evaluate("seen")
        frames = np.array(self._frames + rest["frames"])
        shown, acquired = frames[np.diff(frames[:, 1], prepend=0) > 0].T
        samples = np.arange(acquired[0], acquired[-1], 0.01)[1:]
        latencies = shown[np.searchsorted(acquired, samples)] - samples
        rate = (len(shown) - 1) / (shown[-1] - shown[0])
        return Seen(rate, np.diff(shown).max(), rest["looks"], rest["blanks"], latencies)


def line_chart_rate(browser: Browser, folder: Path, seconds: float) -> float:
    """Frames a second that ``st.line_chart`` reaches when it is asked for five."""
    port = free_port()
    options = {"server.address": "127.0.0.1", "server.port": port, "server.headless": "true"}
    options |= {"browser.gatherUsageStats": "false", "runner.postScriptGC": "false"}
    # Streamlit puts the script's folder on the path, where our watchdog.py would hide a library.
    script = shutil.copy(Path(__file__).with_name("_line_charts.py"), folder)
    command = [sys.executable, "-m", "streamlit", "run", str(script)]
    command += [f"--{key}={value}" for key, value in options.items()]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            while server.poll() is None and not _listening(port):
                time.sleep(0.2)
            with browser.new_page(viewport={"width": 1366, "height": 768}) as page:
                page.goto(f"http://127.0.0.1:{port}/")
                page.wait_for_selector("[data-testid=stVegaLiteChart]", timeout=120_000)
                return float(page.evaluate(_BASELINE, seconds))
        finally:
            server.kill()


def _listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
