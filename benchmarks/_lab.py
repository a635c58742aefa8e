"""A lab for the service's benchmarks: a rig, a data folder, and a browser on the dashboard."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import tomlkit
from playwright.sync_api import sync_playwright

from acvd.rig.load import parse_rig
from acvd.rig.model import Rig
from acvd.rig.template import TERMINALS, RigTemplate, render_rig
from acvd.service.dashboard import start_dashboard
from sim.motions.drive import write_drive
from sim.motions.motion import Motion

ACVD = [sys.executable, "-m", "acvd"]


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as server:
        return int(server.getsockname()[1])


@contextlib.contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as name:
        os.environ["ACVD_HOME"] = str(Path(name, "home"))
        Path(name, "motions").mkdir()
        yield Path(name)


def write_rig(folder: Path, ni: bool, rate: float, channels: int = 24) -> Rig:
    """As ``folder``/rig.toml. Channels beyond the specimen's 24 are further accelerometers."""
    terminals = TERMINALS["x-series"]
    text = render_rig(RigTemplate(terminals=terminals if ni else None))
    document = tomlkit.parse(text).unwrap()
    document["rates"]["acquisition"] = rate
    document["broker"]["port"] = free_port()
    if ni:
        document["device"]["server"] = f"127.0.0.1:{free_port()}"
    for number in range(len(document["channels"]), channels):
        extra = {"sensor": "servo", "measures": "mass_accel_x"}
        document["channels"][f"extra_{number}"] = extra | {"input": terminals.inputs[number]}
    (folder / "rig.toml").write_text(tomlkit.dumps(document), encoding="utf-8")
    return parse_rig(tomlkit.dumps(document), "rig.toml")


def write_sweep(folder: Path, seconds: float) -> Mapping[str, Any]:
    """The request for a motion whose period wanders, so that the valves keep switching."""
    time = np.arange(round(seconds * 20) + 1) / 20
    phase = 2 * np.pi * 0.57 * time - 9 * np.cos(2 * np.pi * time / 60)
    swell = np.minimum(1, time / 5) * (0.6 + 0.4 * np.sin(2 * np.pi * time / 37))
    motion = Motion("sweep", 0.05, 0.25 * swell * np.sin(phase))
    write_drive(folder / "motions" / "sweep.csv", motion, signal="acceleration")
    return {"motions": ["sweep.csv"] * 2, "accept_warnings": True}


@contextlib.contextmanager
def command(*arguments: str | Path) -> Iterator["subprocess.Popen[bytes]"]:
    """An acvd command that runs until the block ends, once it has printed its first line."""
    line = [*ACVD, *map(str, arguments)]
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(line, stdin=subprocess.PIPE, stdout=log, stderr=log)
        with process:
            try:
                while not os.fstat(log.fileno()).st_size:
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        raise SystemExit(f"{line} ended with {process.wait(0.2)}")
                yield process
            finally:
                process.terminate()


@contextlib.contextmanager
def watching(rig: Rig, folder: Path) -> Iterator[None]:
    """The dashboard's Live page, open in Chromium."""
    with start_dashboard(rig, folder, port=free_port()) as dashboard, sync_playwright() as tool:
        browser = tool.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(dashboard.url)
        page.locator("canvas").first.wait_for(timeout=120_000)
        yield
        browser.close()
