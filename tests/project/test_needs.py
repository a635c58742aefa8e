"""The suite's own tests, run by a real pytest on a machine where nothing from outside works."""

import os
import platform
import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from tests.support.shared import ROOT

PEERS = {"openseespy": "RuntimeError", "eqsig": "OSError"}
# By the name of a test: its file, and the reason that it must give.
CASES = {
    "test_the_cracking_tower_is_near_opensees_nearest_material": (
        "sim/building/test_response.py",
        "RuntimeError: no libblas",
    ),
    "test_agrees_with_eqsig[None]": ("sim/motions/test_spectra.py", "OSError: no libblas"),
    "test_count_step_and_peak": ("daq/readers/test_manifest.py", "data is absent"),
    "test_the_wheel_holds_every_file_of_the_packages": (
        "project/test_install.py",
        "git is not installed",
    ),
    "test_nothing_is_exposed_or_privileged_by_default": (
        "deploy/test_compose.py",
        "docker-compose does not start: no libssl",
    ),
}


@pytest.mark.skipif(
    (platform.system(), platform.machine()) != ("Linux", "x86_64"), reason="OpenSeesPy's platform"
)
@pytest.mark.parametrize(("ci", "outcomes"), [("", {"skipped"}), ("true", {"failure", "error"})])
def test_what_cannot_load_is_a_skip_for_a_user_and_a_failure_in_ci(tmp_path, ci, outcomes):
    checkout, broken = tmp_path / "checkout", tmp_path / "broken"  # with no shared/ beside them
    shutil.copytree(ROOT / "tests", checkout / "tests", ignore=shutil.ignore_patterns("*.pyc"))
    shutil.copy(ROOT / "pyproject.toml", checkout)
    broken.mkdir()
    for name, error in PEERS.items():
        (broken / f"{name}.py").write_text(f"raise {error}('no libblas')")
    (broken / "docker-compose").write_text("#!/bin/sh\necho no libssl >&2\nexit 127\n")
    (broken / "docker-compose").chmod(0o755)

    tests = [f"tests/{file}::{name}" for name, (file, _) in CASES.items()]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "--junit-xml=out.xml", "--basetemp=scratch", *tests],
        cwd=checkout,
        env=os.environ | {"CI": ci, "PATH": str(broken), "PYTHONPATH": f"{broken}:{ROOT}"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == (1 if ci else 0), done.stdout
    results = list(ElementTree.parse(checkout / "out.xml").iter("testcase"))
    assert len(results) == len(CASES)
    for result in results:
        [reason] = [why for name, (_, why) in CASES.items() if result.get("name").startswith(name)]
        assert result[0].tag in outcomes and reason in result[0].get("message")


def test_no_test_decides_for_itself_what_a_missing_tool_means():
    own_way = re.compile(r"importorskip|shutil\.which|(getenv|environ\S*)[(\[]\"CI\"")
    files = {
        path for path in (ROOT / "tests").rglob("*.py") if own_way.search(path.read_text("utf-8"))
    }
    assert {path.name for path in files} == {"needs.py", "test_needs.py"}
