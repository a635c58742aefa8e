"""From a design to a rig file, a simulated test and a passed validation."""

import numpy as np

from acvd.rig.load import load_rig
from tests.support.cli import acvd, acvd_json

TOWER = ("--mass", "743.8t", "--mass-ratio", "5%", "--period", "2.5s", "--period-range", 1.66)


def write_roof_motion(path, period):
    """Shaking at 0.3 m/s², whose period lengthens by 80% half way."""
    time = np.arange(0, 36 * period, 0.005)
    phase = np.cumsum(np.where(time < 12 * period, 1, 1 / 1.8)) * 0.005 * 2 * np.pi / period
    accel = 0.3 * np.sin(phase) * np.clip(np.minimum(time, time[-1] - time) / (3 * period), 0, 1)
    table = np.column_stack([time, accel])
    np.savetxt(path, table, delimiter=",", header="time [s],accel [m/s^2]", comments="")


def test_a_scaled_specimen_runs_and_validates(tmp_path):
    rig, motion, run = tmp_path / "rig.toml", tmp_path / "roof.csv", tmp_path / "run"
    scale = ("--specimen-mass", "200kg", "--time-scale", 0.3, "--modes", 4)
    acvd("design", "acvd", *TOWER, *scale, "--write-rig", rig)
    write_roof_motion(motion, 0.75)

    result = acvd_json("run", motion, "--rig", rig, "--out", run, "--speed", "max")
    assert result["simulated"] and not result["faults"]
    x = result["axes"]["x"]
    assert [x["timeline"][0][1], x["timeline"][-1][1]] == ["A", "D"]
    # The force uses a fair share of the sensors' range, however small the specimen.
    assert 0.1 < x["peak_force"] / load_rig(rig).level("damper_force_x", "trip") < 0.85

    validation = acvd_json("replay", run)
    assert validation["passed"]
    assert validation["axes"]["x"]["mode_agreement"] == 1
