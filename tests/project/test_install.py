"""The demo from a wheel and from a git URL, outside the checkout, beside a user's own modules."""

import json
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import urllib.request
import zipfile

import psutil
import pytest

from tests.support.needs import needs, peer, tool
from tests.support.ni import until
from tests.support.service import free_port
from tests.support.shared import ROOT

PACKAGES = ("acvd", "controller", "daq", "dashboard", "sim")
pytestmark = [needs(tool, "git"), needs(peer, "pip", "hatchling")]


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A repository of the working tree."""
    folder = tmp_path_factory.mktemp("source")
    for name in PACKAGES:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "test"]):
        subprocess.run(["git", *command], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    """Built from the git URL, exactly as pip would to install it."""
    folder = tmp_path_factory.mktemp("wheel")
    options = ["--no-deps", "--no-build-isolation", "--no-index", "--wheel-dir", folder]
    command = [sys.executable, "-m", "pip", "wheel", *options, f"git+{source.as_uri()}"]
    subprocess.run(command, check=True, capture_output=True)
    return next(folder.glob("acvd-*.whl"))


def test_the_wheel_holds_every_file_of_the_packages(source, wheel):
    files = (path for name in PACKAGES for path in (source / name).rglob("*") if path.is_file())
    with zipfile.ZipFile(wheel) as archive:
        assert {path.relative_to(source).as_posix() for path in files} <= set(archive.namelist())


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
@pytest.mark.timeout(600)
def test_the_installed_demo_plays_and_ctrl_c_leaves_no_process(wheel, tmp_path):
    venv, work = tmp_path / "venv", tmp_path / "work"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", venv], check=True)
    pip = [sys.executable, "-m", "pip", "--python", venv / "bin" / "python", "install"]
    subprocess.run([*pip, "--no-deps", "--no-index", wheel], check=True, capture_output=True)
    site = next(venv.glob("lib/*/site-packages"))
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    for name in PACKAGES:  # kernels that are already compiled save a minute
        for cached in (ROOT / name).rglob("*.nb[ic]"):
            if (folder := site / cached.parent.relative_to(ROOT)).parent.is_dir():
                folder.mkdir(exist_ok=True)
                shutil.copy(cached, folder)
    work.mkdir()
    for name in PACKAGES[1:]:
        (work / f"{name}.py").write_text("raise SystemExit('the user\\'s own module was imported')")

    ports = ["--port", str(free_port()), "--broker-port", str(free_port())]
    command = [
        venv / "bin" / "acvd",
        "demo",
        "--no-browser",
        "--speed",
        "20",
        "--data",
        "d",
        *ports,
    ]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=work, **pipes) as demo:
        try:
            address = demo.stdout.readline().removeprefix("Dashboard: ").strip()
            assert address == f"http://127.0.0.1:{ports[1]}/", demo.stderr.read()
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address) as page:
                assert page.status == 200

            def summaries():
                manifests = [
                    json.loads(path.read_text()) for path in work.glob("d/runs/*/run.json")
                ]
                return [manifest["summary"] for manifest in manifests if "summary" in manifest]

            summary = until(summaries, "the demo's first run", timeout=400)[0]
            children = psutil.Process(demo.pid).children(recursive=True)
            demo.send_signal(signal.SIGINT)
            assert "Traceback" not in demo.communicate(timeout=120)[1]
        finally:
            demo.kill()
    assert demo.returncode == 0 and summary["outcome"] == "completed" and not summary["faults"]
    for axis in summary["axes"].values():
        assert (axis["timeline"][0][1], axis["timeline"][-1][1]) == ("A", "D")
    assert len(children) >= 3
    until(lambda: not any(c.is_running() and c.status() != "zombie" for c in children))
