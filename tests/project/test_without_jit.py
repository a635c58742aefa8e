"""NUMBA_DISABLE_JIT=1: the kernels as plain Python, against the same kernels compiled."""

import os

import numpy as np
import pytest

from acvd.runs.run import open_run
from controller.compiled import record_type
from tests.support.cli import acvd, acvd_json
from tests.support.runs import make_rig, shake, sweep
from tests.support.service import quick_rig, write_sine
from tests.support.shared import ROOT


@pytest.fixture
def plain(tmp_path):
    """An environment in which any attempt to compile would leave a trace."""
    yield os.environ | {"NUMBA_DISABLE_JIT": "1", "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert not (tmp_path / "cache").exists()


def test_a_run_made_in_plain_python_replays_compiled(plain, tmp_path):
    (rig := tmp_path / "rig.toml").write_text(
        quick_rig({"supervisor.stale_after": 30}).text, encoding="utf-8"
    )
    motion = write_sine(tmp_path / "sine.csv", 3)
    acvd("run", motion, "--rig", rig, "--speed", "max", "--out", tmp_path / "run", env=plain)
    assert open_run(tmp_path / "run").summary["axes"]["x"]["peak_displacement"] > 0.005
    assert "samples agree" in acvd("replay", tmp_path / "run").stdout


@pytest.mark.parametrize("law", ["energy", "predictive"])
def test_a_compiled_run_replays_in_plain_python(plain, tmp_path, law):
    seconds = {"energy": 30, "predictive": 3}[law]
    run = shake(tmp_path / "run", make_rig(law={"kind": law}), sweep(seconds=seconds))
    assert len(run.summary["axes"]["x"]["timeline"]) > 1
    status = int(law == "predictive")  # 3 s is too short to measure the specimen
    printed = [acvd("replay", run.folder, status=status, env=env).stdout for env in (plain, None)]
    assert printed[0] == printed[1] and "FAILED" not in printed[0]


def test_a_yielding_building_responds_alike(plain, tmp_path):
    building = ROOT / "tests/sim/building/fixtures/building_v1.toml"
    motion = write_sine(tmp_path / "sine.csv", 1.5, amplitude=2, frequency=2)
    command = "simulate", motion, "--building", building, "--damper", "none,single,acvd,ideal"
    assert acvd_json(*command, env=plain) == acvd_json(*command)


def test_a_field_that_plain_python_could_not_read_is_refused():
    assert np.ones(1, record_type(["mass"]))[0].mass == 1
    with pytest.raises(ValueError, match="size"):
        record_type(["mass", "size"])
