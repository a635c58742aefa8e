"""Validation passes a sound run, and fails a spoilt one for the right reason."""

import numpy as np
import pytest

from acvd.runs.run import open_run
from acvd.validation.decisions import check_decisions
from acvd.validation.validate import validate_run
from controller.supervisor.supervisor import Action
from daq.errors import InputError
from tests.support.runs import cut_short, make_rig, rewrite, shake, sweep

NOMINAL = {"A": 587e3, "C": 235e3, "D": 94e3}


def failing(validation):
    return [name for name, check in validation.checks.items() if not check.passed]


def simulated(tmp_path, **simulation):
    return validate_run(shake(tmp_path / "run", make_rig(simulation=simulation)))


def test_a_sound_run_passes(run):
    result = validate_run(run.folder).to_dict()
    x = result["axes"]["x"]
    assert result["passed"] and result["simulated"] and result["problems"] == []
    assert x["mode_agreement"] == 1 and x["timeline"] == run.summary["axes"]["x"]["timeline"]
    assert [mode for _, mode in x["timeline"]] == ["A", "C", "D"]
    assert 0 < x["displacement_error"] < 0.02 and 0 < x["force_error"] < 0.02
    assert {m: fit["value"] for m, fit in x["damping"].items()} == pytest.approx(NOMINAL, rel=0.01)
    for relay in result["checks"]["valves"]["relays"].values():
        assert relay["max_lag"] == pytest.approx(0.05)  # the simulated valves' lag


@pytest.mark.parametrize("rate", [1000, 1280])
def test_faster_acquisition_passes(tmp_path, rate):
    rig = make_rig(rates={"acquisition": rate})
    result = validate_run(shake(tmp_path / "run", rig, sweep(rate, 24)))
    assert result.passed and result.decisions.agreement == 1
    assert result.physics.axes["x"].errors["mass_disp"] < 0.02
    assert result.physics.axes["x"].damping["A"].value == pytest.approx(587e3, rel=0.01)


@pytest.mark.parametrize(("row", "what"), [(0, "state"), (1, "mode")])
def test_one_changed_decision_fails(run, tmp_path, row, what):
    sample = run.time_zero + 1234

    def change(batch):
        if batch.first <= sample < batch.end:
            batch.decisions[sample - batch.first, row, 0] = 1 + row
        return batch

    result = validate_run(rewrite(run, tmp_path / "run", change))
    assert failing(result) == ["decisions"]
    assert result.decisions.agreement == pytest.approx(1 - 1 / 4000)
    assert (result.verdict, result.blamed) == ("fail", ["decisions"])
    mismatch = result.decisions.first_mismatch
    assert (mismatch["sample"], mismatch["time"], mismatch["axis"]) == (sample, 12.34, "x")
    assert mismatch["recorded"][what] != mismatch["replayed"][what]
    window = next(e for e in run.events() if e["kind"] == "window" and e["time"] == 12)
    assert list(mismatch["replayed"]["indices"].values()) == window["indices"]["x"]
    assert "12.340 s" in result.problems[0] and "indices A" in result.problems[0]


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        ('building_period = "1.25 s"', 'building_period = "5 s"', "first decision that differs"),
        ('window = "10 s"', 'window = "5 s"', "does not fit its rig file"),
    ],
)
def test_an_edited_rig_file_fails(run, tmp_path, old, new, why):
    copy = rewrite(run, tmp_path / "run", lambda b: b, run.rig.text.replace(old, new)).folder
    assert why in check_decisions(open_run(copy)).problems[0]


def test_commands_faults_and_gaps_replay_exactly(tmp_path):
    script = {
        2: Action("hold", mode="C"),
        4: Action("automatic"),
        5: Action("stop", cause="test"),
        6: Action("reset"),
        14: lambda supervisor: supervisor.skip_to(supervisor.sample + 777),
    }
    drive = sweep(seconds=25)
    drive[500:1300] = drive[1400:2200] = 0
    run = shake(tmp_path / "run", drive=drive, script=script)
    states = set(run.dataframe()["state_x"].dropna())
    assert states >= {"start-up", "control", "manual", "fail-safe"}
    assert run.summary["lost_samples"] == 777
    result = validate_run(run)
    assert result.passed and result.decisions.agreement == 1

    def forget(batch):
        batch.events[:] = [e for e in batch.events if e.get("action", {}).get("name") != "hold"]
        return batch

    assert check_decisions(rewrite(run, tmp_path / "no-hold", forget)).first_mismatch["time"] == 2


def test_a_batch_lost_from_the_file_is_not_blamed_on_the_controller(run, tmp_path):
    lost = run.time_zero + 2000
    result = validate_run(rewrite(run, tmp_path / "run", lambda b: None if b.first == lost else b))
    assert (result.verdict, result.blamed) == ("inconclusive", [])
    assert "between 20.05 and" in result.problems[0] and result.decisions.first_mismatch is None


def test_a_run_cut_short_is_judged_on_what_it_holds(run, tmp_path):
    result = validate_run(cut_short(run, tmp_path / "half", 0.5)).to_dict()
    assert result["passed"] and not result["complete"]
    empty = validate_run(cut_short(run, tmp_path / "empty", 0))
    assert empty.problems == ["the run holds nothing that can be checked"]
    assert empty.verdict == "inconclusive" and not empty.passed


def test_a_stuck_valve_fails(run, tmp_path):
    result = simulated(tmp_path, faults=[{"kind": "stuck-valve", "target": "x.v2", "at": 1}])
    switch = run.summary["axes"]["x"]["timeline"][1][0]
    assert failing(result) == ["valves"]
    assert "x.v2 was stuck off" in result.problems[0] and result.blamed == ["x.valves"]
    assert result.valves.relays["x.v2"]["first_failure"] == switch


@pytest.mark.parametrize(("lag", "failed"), [(0.1, []), (0.15, ["valves"])])
def test_valves_are_judged_against_the_switching_time(tmp_path, lag, failed):
    result = simulated(tmp_path, valve_lag=lag)
    assert failing(result) == failed
    assert result.valves.relays["x.v2"]["max_lag"] == pytest.approx(lag)
    assert all("was slow" in problem for problem in result.problems)


def test_a_slow_valve_is_not_blamed_for_a_late_controller(tmp_path):
    script = {1: Action("hold", mode="C"), 1.05: Action("late")}
    run = shake(tmp_path / "run", make_rig(simulation={"valve_lag": 0.2}), sweep(seconds=2), script)
    (problem,) = validate_run(run).problems
    assert "the PC had fallen behind" in problem


@pytest.mark.parametrize("error", [-0.3, -0.15, 0.15, 0.3])
def test_damping_is_judged_against_its_band(tmp_path, error):
    result = simulated(tmp_path, build_error=error)
    found = result.physics.axes["x"]
    assert [e.deviation for e in found.damping.values()] == pytest.approx([error] * 3, abs=0.01)
    assert found.fitted_errors["mass_disp"] < 0.02 < found.errors["mass_disp"]
    assert failing(result) == (["physics"] if abs(error) > 0.2 else [])
    assert all("the damping of mode" in problem for problem in result.problems)


def test_only_the_mode_that_is_off_is_blamed(tmp_path):
    (problem,) = simulated(tmp_path, build_errors={"x": {"C": 0.3}}).problems
    assert "mode C on axis x is +30% off" in problem


@pytest.mark.parametrize(
    ("channels", "named"),
    [
        (["mass_disp_1_x"], "wrong sign of mass_disp_1_x:"),
        (["mass_disp_1_x", "mass_disp_2_x"], "wrong sign of mass_disp_1_x, mass_disp_2_x:"),
        (["frame_disp_2_x"], "wrong sign of frame_disp_2_x:"),
        (["pressure_1_x", "pressure_2_x"], "wrong sign of damper_force_x:"),
        (["table_accel_x"], "wrong sign of table_accel_x:"),
    ],
)
def test_a_reversed_sensor_is_named(tmp_path, channels, named):
    rig = make_rig(simulation={"faults": [{"kind": "reversed", "target": c} for c in channels]})
    result = validate_run(shake(tmp_path / "run", rig, sweep(seconds=12)))
    (problem,) = result.problems
    assert failing(result) == ["physics"] and named in problem and result.blamed == channels


@pytest.mark.parametrize(
    ("kind", "target"),
    [("stuck", "mass_disp_1_x"), ("saturated", "pressure_1_x"), ("saturated", "table_accel_x")],
)
def test_a_failed_sensor_is_not_blamed_on_the_damper(tmp_path, kind, target):
    result = simulated(tmp_path, faults=[{"kind": kind, "target": target, "at": 12, "duration": 2}])
    assert result.passed and result.physics.axes["x"].errors["damper_force"] < 0.03
    assert f"{target} is left out while it was {kind}" in result.notes[0]


def test_a_wrong_stiffness_is_blamed_on_the_rubber_alone(run):
    result = validate_run(run, rig=make_rig(specimen={"lower_stiffness": 600e3}))
    (problem,) = result.problems
    assert result.blamed == ["x.rubber"] and "lower rubber on axis x is +64% off" in problem
    wide = {"lower_stiffness": 600e3, "stiffness_tolerance": 0.7}
    assert validate_run(run, rig=make_rig(specimen=wide)).passed


def test_the_fitted_model_is_held_to_the_tolerance(run):
    result = validate_run(run, tolerance=0.001)
    assert result.passed and any("within the sensors' noise" in note for note in result.notes)


def test_a_still_axis_is_not_judged_on_its_noise(tmp_path):
    drive = sweep(seconds=8, axes=2) * [1, 0]
    result = validate_run(shake(tmp_path / "run", make_rig(("x", "y")), drive))
    assert result.passed and result.to_dict()["axes"]["y"]["displacement_error"] is None
    assert any("axis y is not checked" in note for note in result.notes)


@pytest.mark.parametrize("error", [0, 0.3])
def test_an_imposed_stroke_validates(tmp_path, error):
    t = np.arange(1200)[:, None] / 100
    stroke = 0.03 * np.minimum(t / 2, 1) * np.sin(2 * np.pi * t / 2.5)
    holds = {time: Action("hold", mode=mode) for time, mode in ((0, "A"), (5, "C"), (8, "D"))}
    rig, about = make_rig(simulation={"build_error": error}), {"kind": "switching", "title": "t"}
    result = validate_run(shake(tmp_path / "run", rig, stroke, holds, kind="stroke", about=about))
    found = result.physics.axes["x"]
    assert [e.deviation for e in found.damping.values()] == pytest.approx([error] * 3, abs=0.01)
    assert list(found.errors) == ["damper_force"] and found.fitted_errors["damper_force"] < 0.05
    assert result.passed == (error == 0)


def test_bad_options_are_refused(run):
    with pytest.raises(InputError, match="`tolerance`"):
        validate_run(run, tolerance=20)
    with pytest.raises(InputError, match="`rig` must have the run's axes"):
        validate_run(run, rig=make_rig(("y",)))
