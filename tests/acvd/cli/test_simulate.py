"""``acvd simulate`` and ``acvd motion roof``. Most run in this process, to save start-up time."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from acvd.buildings import roof_damper, simulate
from acvd.cli.main import app
from acvd.rig.template import render_rig
from daq.errors import InputError, InputWarning
from sim.motions.drive import write_drive
from sim.motions.load import load_motion
from sim.motions.motion import Motion
from tests.support.cli import acvd, acvd_json
from tests.support.shared import DATA, ROOT, needs_data

FIXTURES = ROOT / "tests" / "sim" / "building" / "fixtures"


def run(*arguments, status=0):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.stdout


@pytest.fixture(autouse=True)
def grounds(waves, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    motions = [Motion("ground", 0.01, wave.accel[:3000]) for wave in waves[:2]]
    for name, motion in zip(("a.csv", "b.csv"), motions, strict=True):
        write_drive(name, motion, signal="acceleration")
    return motions


@needs_data
def test_the_steel_example_under_el_centro():
    record = DATA / "plain_text" / "elcentro_chopra.csv"
    cases = acvd_json("simulate", record, "--building", "steel20", "--damper", "none,single")[
        "cases"
    ]
    assert [case["roof_peak"] for case in cases] == pytest.approx([0.1637, 0.1300], rel=0.01)


def test_bad_input_exits_with_2():
    assert "did you mean 'dual'" in acvd("simulate", "a.csv", "--damper", "duel", status=2).stderr


def test_a_sweep_holds_each_combination_once(tower, grounds):
    options = ("--scale", "0.5,1", "--mass-ratio", "2%,0.05", "--law", "energy,predictive")
    printed = run("simulate", "a.csv", "b.csv", "--damper", "none,single,acvd", *options, "--json")
    cases = json.loads(printed)["cases"]
    assert len(cases) == 2 * 2 * 7
    assert [case["label"] for case in cases[:7]] == [
        "none", "single 2%", "single 5%",
        "acvd 2%", "acvd predictive 2%", "acvd 5%", "acvd predictive 5%",
    ]  # fmt: skip
    case, bare = cases[14 + 5], simulate(tower, grounds[1].scaled(0.5))
    alone = simulate(tower, grounds[1].scaled(0.5), roof_damper("acvd", tower))
    assert (case["motion"], case["scale"], case["damper"]) == ("b.csv", 0.5, "acvd")
    for key in ("roof_peak", "roof_rms", "stroke_peak", "force_peak", "final_period", "switches"):
        assert case[key] == pytest.approx(getattr(alone, key))
    assert case["rms_ratio"] == pytest.approx(alone.roof_rms / bare.roof_rms)


def test_files_in_and_a_folder_out(tmp_path):
    Path("a.csv").rename("=a$.csv")
    dampers = f"none,{FIXTURES / 'tmds_v1.toml'},{FIXTURES / 'acvd_v1.toml'}"
    options = ("--building", FIXTURES / "building_v1.toml", "--damper", dampers, "--scale", 0.2)
    printed = run("simulate", "=a$.csv", *options, "--out", "out", "--histories")
    assert "3 Takeda storeys" in printed
    with Path("out/cases.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [row["motion"] for row in rows] == ["'=a$.csv"] * 3
    assert len(Path("out/profiles.csv").read_text(encoding="utf-8").splitlines()) == 1 + 3 * 3
    (history,) = tmp_path.glob("out/001-*/3-*.csv")
    roof = np.loadtxt(history, delimiter=",", skiprows=1)[:, 1]
    assert np.abs(roof).max() == pytest.approx(float(rows[2]["roof_peak [m]"]), rel=0.01)
    assert {path.name for path in tmp_path.rglob("*.png")} == {"overview.png", "response.png"}
    with pytest.raises(InputError, match="already exists"):
        run("simulate", "b.csv", "--out", "out")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--scale 0.5,,1", "--scale: .* empty entry"),
        ("--scale big", "--scale"),
        ("--scale 0", "zero throughout"),
        ("--mass-ratio 5", "write 5% as 0.05"),
        ("--law predictiv", "did you mean 'predictive'"),
        ("--building tower", "did you mean 'tower30'"),
        ("--switch-rate 1", "need --law predictive"),
        ("--law predictive --window 5", "--window is a setting"),
        ("--building steel20 --law predictive --law-period 0.15", "needs a period of 0.2 s"),
        ("--law-period 1e12", "--law-period must be within a factor of ten"),
        ("--law predictive --noise -1", "noise"),
        ("--valve-lag -1", "valve_lag"),
        ("--damper none --law predictive", "no ACVD"),
        ("--histories", "give --out"),
        ("--plot plot.bmp", "must end in"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        run("simulate", "a.csv", *options.split())


def test_shaking_past_what_the_model_can_tell_is_flagged():
    with pytest.warns(InputWarning, match="no strength loss"):
        run("simulate", "a.csv", "--scale", 20, "--damper", "none")


def test_roof_motions_are_the_scaled_roof_and_end_at_rest(tower, grounds):
    printed = run("motion", "roof", "a.csv", "b.csv", "--out", "t.csv", "--plot", "t.png", "--json")
    for axis, ground in zip("xy", grounds, strict=True):
        table, summary = load_motion(f"t_{axis}.csv"), json.loads(printed)["axes"][axis]
        roof = simulate(tower, ground, roof_damper("acvd", tower)).roof_accel
        assert table.dt == pytest.approx(0.005)
        # This ground is cut off in full swing, so coming to rest takes a visible correction.
        assert table.accel[:3000] == pytest.approx(0.25 * roof, abs=0.04 * table.peak)
        assert summary["final_displacement"] == pytest.approx(0, abs=1e-9)
        assert summary["initial_period"] == pytest.approx(1.25)
    assert Path("t.png").read_bytes().startswith(b"\x89PNG")


def test_no_roof_motion_is_written_past_a_tables_limits_or_over_a_file():
    Path("rig.toml").write_text(render_rig().replace('"0.5 m"', '"1 mm"'), encoding="utf-8")
    run("motion", "roof", "a.csv", "--out", "t.csv", "--rig", "rig.toml", status=1)
    Path("t_y.csv").write_text("mine")
    with pytest.raises(InputError, match=r"t_y\.csv already exists"):
        run("motion", "roof", "a.csv", "b.csv", "--out", "t.csv")
    assert [path.name for path in Path().glob("t*.csv")] == ["t_y.csv"]
