"""Runs of format 1. Never record them again: they stand for what users have on disk."""

import shutil

import numpy as np
import pytest

import acvd
from tests.project.promises.reading import read_export, read_run
from tests.project.promises.stored import EXPORTS, FILES, RUNS, as_first_read, assert_kept

NAMES = (
    "building", "energy", "fast", "fault", "four-modes", "imported", "input-energy", "killed",
    "operated", "predictive", "resonance", "switching",
)  # fmt: skip
each_run = pytest.mark.parametrize("name", NAMES)


def timelines(document):
    return {axis: found["timeline"] for axis, found in document["axes"].items()}


@each_run
def test_it_opens_with_the_same_values(name):
    then = as_first_read(f"runs/{name}")
    if name == "killed":
        then["summary"]["outcome"] = "interrupted"  # corrected: it used to have none
    assert_kept(then, read_run(RUNS / name))


def test_a_run_holds_the_wave_that_was_played():
    frame = acvd.open_run(RUNS / "four-modes").dataframe()
    time = frame["time"][:501]
    played = 0.1 * time * np.sin(2 * np.pi * 0.45 * time)
    np.testing.assert_allclose(frame["table_accel_east"][:501], played, atol=0.002)


@each_run
def test_it_replays_with_the_decisions_that_it_recorded(name):
    recorded = timelines(as_first_read(f"runs/{name}")["summary"])
    assert max(map(len, recorded.values())) > 1
    replay = acvd.validate_run(RUNS / name).to_dict()
    assert replay["checks"]["decisions"]["passed"] is True, replay["problems"]
    assert timelines(replay) == recorded
    for axis in replay["axes"].values():
        assert axis["mode_agreement"] == 1
        assert name == "imported" or axis["state_agreement"] == 1  # a log has no states


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [
        ("energy", b'"energy"', b'"input-energy"'),
        ("input-energy", b'"input-energy"', b'"energy"'),
        ("predictive", b"[law]", b"[law]\nswitch_rate = 1"),
        ("building", b"[law]", b"[law]\nmass_ratio = 0.1"),
        ("fast", b"[law]", b"[law]\nbuilding_period = 2.5"),
        ("fault", b"[supervisor]", b"[supervisor]\nthreshold = 0.3"),
    ],
)
def test_under_another_law_it_does_not(name, before, after, tmp_path):
    """So the decisions are made again, and not merely read back."""
    rig = shutil.copytree(RUNS / name, tmp_path / name) / "rig.toml"
    rig.write_bytes(rig.read_bytes().replace(before, after))
    decisions = acvd.validate_run(rig.parent).to_dict()["checks"]["decisions"]
    assert decisions["passed"] is False and decisions["first_mismatch"]


@each_run
def test_it_exports_whole(name, tmp_path):
    then = as_first_read(f"runs/{name}")
    acvd.export_run(RUNS / name, tmp_path / "run.parquet")
    columns = read_export(tmp_path / "run.parquet")["columns"]
    assert {len(columns[column]) for column in then["columns"]} == {then["rows"]}


@pytest.mark.parametrize("name", ["predictive", "operated", "killed", "imported", "switching"])
def test_it_can_be_reported(name, tmp_path):
    acvd.write_report(RUNS / name, tmp_path / "report.html")
    title = as_first_read(f"runs/{name}")["manifest"]["experiment"]["title"]
    assert title in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_stored_tests_give_the_dampings_of_their_rig():
    resonance = acvd.analyse(acvd.open_run(RUNS / "resonance")).axes["x"]
    switching = acvd.analyse(acvd.open_run(RUNS / "switching")).axes["x"].modes
    found = [resonance["A"], resonance["C"], switching["A"], switching["D"]]
    assert [mode.damping for mode in found] == pytest.approx([587e3, 235e3, 587e3, 94e3], rel=0.03)


@pytest.mark.parametrize("suffix", ["csv", "parquet", "tdms", "mat"])
def test_an_export_holds_what_it_did(suffix, tmp_path):
    acvd.export_run(RUNS / "fault", tmp_path / f"fault.{suffix}")
    then, now = (read_export(folder / f"fault.{suffix}") for folder in (EXPORTS, tmp_path))
    assert_kept(then, now, tolerance=1e-6 if suffix == "csv" else 1e-9)
    assert [name for name in now["columns"] if name in then["columns"]] == list(then["columns"])


@pytest.mark.parametrize("suffix", ["csv", "tdms"])
def test_a_stored_export_can_still_be_read(suffix):
    recorded = acvd.open_run(RUNS / "fault").dataframe()["damper_force_x"]
    channel = acvd.read_file(EXPORTS / f"fault.{suffix}").channel("damper_force_x")
    assert channel.unit == "N" and channel.dt == pytest.approx(0.01)
    np.testing.assert_allclose(channel.values, recorded, rtol=1e-6)


def test_a_stored_channel_map_imports_the_same_values(tmp_path):
    rig = acvd.load_rig(RUNS / "energy" / "rig.toml")
    acvd.import_log(FILES / "log.csv", tmp_path / "run", channel_map=FILES / "map.toml", rig=rig)
    then = as_first_read("runs/imported")
    del then["manifest"]
    assert_kept(then, read_run(tmp_path / "run"), tolerance=1e-6)
