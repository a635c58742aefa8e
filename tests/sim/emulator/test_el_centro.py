"""With no fault at all, the real nidaqmx package and the emulator give the simulated rig's test."""

import os

import numpy as np
import pytest

import acvd
from acvd.runs.run import open_run
from tests.acvd.service.faults.lab import replayed
from tests.support.cli import acvd_json
from tests.support.ni import PROFILES, edited, emulated, ni_rig
from tests.support.service import free_port
from tests.support.shared import EL_CENTRO, needs_data

SETTINGS = {"simulation.noise": 0, "recording.after": 1, "device.stop_line": None}


# Each control step is three gRPC calls, so the whole record takes a minute on each profile.
SECONDS = 53.4 if os.environ.get("ACVD_WHOLE_RECORDS") else 16.0


def play(text, folder, *options):
    files = [folder / "x.csv", folder / "y.csv"]
    for file, motion in zip(files, map(acvd.load_motion, EL_CENTRO), strict=True):
        part = motion.accel[: round(SECONDS / motion.dt) + 1]
        acvd.write_drive(file, acvd.Motion(motion.name, motion.dt, part), signal="acceleration")
    (folder / "rig.toml").write_text(edited(text, {"broker.port": free_port()}), encoding="utf-8")
    where = "--rig", folder / "rig.toml", "--out", folder / "run"
    return acvd_json("run", *files, "--scale", 0.5, *where, *options)


def modes(result, axis):
    """At each hundredth of a second of the motion."""
    times, names = zip(*result["axes"][axis]["timeline"], strict=True)
    return np.array(names)[np.searchsorted(times, np.arange(0, SECONDS, 0.01), "right") - 1]


@pytest.fixture(scope="module")
def direct(tmp_path_factory):
    folder = tmp_path_factory.mktemp("direct")
    settings = SETTINGS | {"device": {"kind": "simulated"}, "rates.acquisition": 100}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ACVD_HOME", str(folder))
        return play(ni_rig(changes=settings).text, folder, "--speed", "max")


@needs_data
@pytest.mark.parametrize("profile", PROFILES)
def test_el_centro(profile, direct, tmp_path):
    with emulated(profile, SETTINGS) as (emulator, rig):
        result = play(rig.text, tmp_path)
        assert emulator.contacts.safe
    assert result["simulated"] and result["faults"] == [] and result["lost_samples"] == 0
    replayed(open_run(tmp_path / "run"))
    for axis in "xy":
        assert len(set(modes(direct, axis))) > 1
        assert np.mean(modes(result, axis) == modes(direct, axis)) >= 0.9
        for peak in ("peak_displacement", "peak_force"):
            assert result["axes"][axis][peak] == pytest.approx(direct["axes"][axis][peak], rel=0.05)
