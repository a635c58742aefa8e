"""start.py with real pip, on a miniature project whose index is a folder."""

import os
import shutil
import subprocess
import sys
import zipfile
from importlib import metadata

import pytest
from packaging.requirements import Requirement

from deploy.download import PLATFORMS, PYTHONS, Target, fetch
from start import this_pc
from tests.support.needs import needs, peer
from tests.support.shared import ROOT

pytestmark = needs(peer, "pip", "ensurepip", "hatchling", "editables")
PYPROJECT = """
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"
[project]
name = "acvd"
version = "1"
dependencies = ["sensor[fast]"]
optional-dependencies = { test = [] }
"""
SENSOR = ["windows; sys_platform == 'win32'", "fast; extra == 'fast'", "slow; extra == 'slow'"]


def write_wheel(index, name, version, dependencies=(), files=None):
    stem = f"{name.replace('-', '_')}-{version}"
    about = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
    about += "Provides-Extra: fast\n" + "".join(f"Requires-Dist: {d}\n" for d in dependencies)
    tag = "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    with zipfile.ZipFile(index / f"{stem}-py3-none-any.whl", "w") as wheel:
        for file, text in {"METADATA": about, "WHEEL": tag, "RECORD": ""}.items():
            wheel.writestr(f"{stem}.dist-info/{file}", text)
        for file, content in (files or {f"{name}.py": f"VERSION = {version}"}).items():
            wheel.writestr(file, content)
    return f"{name}=={version}"


def repack(index, name):
    """An installed package and its dependencies, as wheels again."""
    found = metadata.distribution(name)
    needed = [
        r
        for r in map(Requirement, found.requires or ())
        if not r.marker or r.marker.evaluate({"extra": ""})
    ]
    own = [f for f in found.files if not any(s in str(f) for s in ("..", ".dist-info", ".pyc"))]
    files = {file.as_posix(): file.locate().read_bytes() for file in own}
    pins = {write_wheel(index, name, found.version, needed, files)}
    return pins.union(*(repack(index, requirement.name) for requirement in needed))


@pytest.fixture
def project(tmp_path, monkeypatch):
    project, index = tmp_path / "project", tmp_path / "index"
    for folder in (project / "acvd", project / "deploy", index):
        folder.mkdir(parents=True)
    for file in ("start.py", "deploy/download.py"):
        shutil.copy(ROOT / file, project / file)
    (project / "pyproject.toml").write_text(PYPROJECT)
    (project / "acvd/__init__.py").touch()
    (project / "acvd/__main__.py").write_text("import fast, sensor; print(sensor.VERSION)")
    pins = repack(index, "hatchling") | repack(index, "editables")
    pins |= {write_wheel(index, "sensor", 1, SENSOR), write_wheel(index, "fast", 1)}
    pins |= {write_wheel(index, "windows", 1) + " ; sys_platform == 'win32'"}
    write_wheel(index, "sensor", 2, SENSOR)
    (project / "constraints.txt").write_text("\n".join(sorted(pins)))

    for name in [name for name in os.environ if name.startswith(("PIP_", "PYTHONPATH"))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", index.as_uri())
    return project


def start(project, *arguments, status=0):
    command = [sys.executable, project / "start.py", *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
    return done


@pytest.mark.skipif(
    this_pc()[0] not in PLATFORMS or this_pc()[1] not in PYTHONS, reason="no wheels"
)
def test_a_copied_folder_installs_the_pinned_versions_with_no_index(project, tmp_path, monkeypatch):
    start(project, "download")
    lab = project.rename(tmp_path / "lab pc")
    shutil.rmtree(tmp_path / "index")
    monkeypatch.delenv("PIP_FIND_LINKS")
    assert start(lab, "run").stdout == "1\n"
    assert "Installing" not in start(lab, "run").stderr

    pins = lab / "constraints.txt"
    pins.write_text(pins.read_text().replace("sensor==1", "sensor==2"))
    assert "start.py download" in start(lab, "run", status=1).stderr


def test_dependencies_are_those_of_the_other_pc(project, tmp_path, monkeypatch):
    monkeypatch.setattr("deploy.download.ROOT", project)
    monkeypatch.setattr("deploy.download.requirements", lambda _: ["sensor[fast]"])
    fetched = {}
    for name in ("windows-x64", "macos-arm64"):
        fetch(Target(PLATFORMS[name], "3.13"), tmp_path / name)
        fetched[name] = {wheel.name.partition("-py3")[0] for wheel in (tmp_path / name).iterdir()}
    assert fetched["macos-arm64"] == {"sensor-1", "fast-1"}
    assert fetched["windows-x64"] == {"sensor-1", "fast-1", "windows-1"}
