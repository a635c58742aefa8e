import hashlib
import math
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from acvd.experiments.export import export_drives
from acvd.experiments.predict import predict
from acvd.experiments.prepare import prepare
from acvd.experiments.requests import parse_request
from daq.errors import InputError
from sim.motions.load import load_motion
from tests.acvd.experiments.bench import experiment_of, make_rig
from tests.support.shared import EL_CENTRO, ROOT, needs_data

RIG = make_rig()
FIXTURES = Path(__file__).parent / "fixtures"


def sine(path, frequency, amplitude, dt=0.01, duration=40.0):
    time = np.arange(0, duration, dt)
    wave = np.sin(math.tau * frequency * time) * np.sin(np.pi * time / duration) ** 2
    rows = np.column_stack([time, amplitude * wave])
    np.savetxt(path, rows, delimiter=",", header="time [s],accel [m/s^2]", comments="")
    return str(path)


def plan_of(path, folder=None, **settings):
    request = parse_request({"kind": "plan", "file": str(path), **settings}, "test")
    return prepare(request, RIG, folder)


def test_motions_are_scaled_padded_and_traceable(tmp_path):
    files = [sine(tmp_path / "x.csv", 1, 1, duration=10), sine(tmp_path / "y.csv", 1, 2, 0.02)]
    experiment = experiment_of(RIG, motions=files, scale=0.5, time_scale=2, mode="C", speed="max")
    x, y = experiment.drive.values.T
    assert (experiment.drive.dt, experiment.drive.duration) == pytest.approx((0.01, 79.96))
    assert (x.max(), y.max()) == pytest.approx((0.5, 1.0), rel=0.01) and not x[2000:].any()
    assert experiment.holds == ((0.0, "C"),) and experiment.speed == math.inf
    digest = hashlib.sha256(Path(files[1]).read_bytes()).hexdigest()
    assert experiment.details["motions"]["y"]["sha256"] == digest


def test_content_too_fast_for_the_rig_is_removed_and_reported(tmp_path):
    experiment = experiment_of(RIG, motions=[sine(tmp_path / "x.csv", 99.5, 1, 0.001, 4)])
    assert np.abs(experiment.drive.values).max() < 1e-3  # an alias would be at resonance
    prediction = predict(experiment, RIG)
    assert "filtered out" in prediction.notes[0]
    assert "never passes the threshold" in prediction.warnings[0]


def test_each_file_may_have_its_own_channel(tmp_path):
    path = tmp_path / "both.csv"
    path.write_text("time [s],NS [gal],EW [gal]\n0,0,0\n0.01,10,20\n0.02,0,0\n")
    experiment = experiment_of(RIG, motions=[str(path)] * 2, channel="EW, NS")
    assert experiment.drive.values[1] == pytest.approx([0.2, 0.1])


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"kind": "resonence"}, "did you mean 'resonance'"),
        ({"kind": ["plan"]}, "kind: must be one of"),
        ({"kind": "switching", "strok": 1}, "did you mean 'stroke'"),
        ({"kind": "switching", "speed": "fast"}, "speed: must be a number"),
        ({"kind": "switching", "name": "../x"}, "not a valid name"),
        ({"kind": "switching", "cycles": 1000}, "the limit is 14400 s"),
        ({"motions": ["-", "-"]}, "at least one axis"),
        ({"motions": ["pulse.txt"] * 3}, "3 motions were given"),
        ({"motions": ["pulse.txt"], "mode": "B"}, "mode: this rig has no 'B'"),
        ({"motions": ["pulse.txt"], "unit": "gal", "dt": 1e5}, "check the time step"),
        ({"motions": ["absent.txt"]}, "absent.txt"),
        ({"motions": ["../bench.py"]}, "not the name of a file inside"),
        ({"motions": [str(FIXTURES / "pulse.txt")]}, "not the name of a file inside"),
        ({"kind": "plan", "file": "../fixtures/plan-1.toml"}, "not the name of a file inside"),
    ],
)
def test_bad_requests_are_refused(request_, message):
    with pytest.raises(InputError, match=message):
        prepare(parse_request(request_, "start"), RIG, FIXTURES)


def test_a_plan_of_format_1():
    for first, second in (plan_of(FIXTURES / "plan-1.toml"), plan_of("plan-1.toml", FIXTURES)):
        assert (first.kind, first.label, first.rest) == ("switching", "valves", 0)
        assert first.drive.values.max() == pytest.approx(0.03, rel=1e-3)
        assert (second.kind, second.rest, second.holds) == ("earthquake", 3, ((0, "C"),))
        assert second.drive.values[200] == pytest.approx([0, -0.4], abs=1e-3)
        assert second.details["plan"]["step"] == 2
    fast = plan_of(FIXTURES / "plan-1.toml", speed=5, trigger=True)
    assert [(each.speed, each.triggered) for each in fast] == [(5, True)] * 2


def test_the_example_plan_raises_no_warning():
    experiments = plan_of(ROOT / "examples" / "commissioning.toml")
    assert [predict(experiment, RIG).warnings for experiment in experiments] == [[]] * 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 2", "needs a newer release"),
        ("format = 1", "step: is missing"),
        ("format = 1\n[[steps]]", "did you mean 'step'"),
        ('format = 1\n[[step]]\nkind = "plan"\nfile = "p.toml"', "step 1: a plan cannot hold"),
        ('format = 1\n[[step]]\nkind = "switching"\nrest = "1 m"', "step 1: rest: "),
        ('format = 1\n[[step]]\nmotions = ["../x.csv"]', "step 1: '../x.csv' is not the name"),
        ("format = 1" + '\n[[step]]\nkind = "switching"\ncycles = 800' * 6, "step 6: the plan is"),
    ],
)
def test_bad_plans_are_refused_before_anything_moves(tmp_path, text, message):
    (tmp_path / "p.toml").write_text(text)
    with pytest.raises(InputError, match=re.escape(message)):
        plan_of("p.toml", tmp_path)


@needs_data
def test_el_centro_is_predicted_as_the_linear_specimen_responds():
    prediction = predict(experiment_of(RIG, motions=list(map(str, EL_CENTRO)), scale=0.25), RIG)
    assert not prediction.warnings
    for axis in "xy":
        assert prediction.peaks[f"mass_disp_{axis}"] == pytest.approx(0.020, abs=0.002)
        assert 12.5e3 < prediction.peaks[f"damper_force_{axis}"] < 15.5e3


def test_a_stroke_that_only_fail_safe_would_pass_is_warned_of(tmp_path):
    motion = sine(tmp_path / "x.csv", 0.42, 0.65)
    (warning,) = predict(experiment_of(RIG, motions=[motion], mode="A"), RIG).warnings
    assert warning.startswith("in the fail-safe mode D, damper_stroke_x would reach")
    (warning,) = predict(experiment_of(RIG, motions=[motion], mode="D"), RIG).warnings
    assert warning.startswith("damper_stroke_x") and "trip level of 120 mm" in warning


def test_sensor_ranges_and_the_tables_limits_are_warned_of(tmp_path):
    rig = make_rig(table={"max_displacement": "40 mm", "max_acceleration": 100})
    slow, sharp = sine(tmp_path / "x.csv", 0.25, 0.2), sine(tmp_path / "y.csv", 10, 16)
    prediction = predict(experiment_of(rig, motions=[slow, sharp]), rig)
    text = "\n".join(prediction.warnings)
    assert re.search("table's displacement in x .* past its limit of 40 mm", text)
    assert re.search("table_accel_y .* past its sensor's 14.6", text)
    assert "table_ref_y" not in text  # its range is 2 g
    travel = cumulative_trapezoid(cumulative_trapezoid(load_motion(slow).accel)) * 0.01**2
    assert prediction.peaks["table_disp_x"] == pytest.approx(np.abs(travel).max(), rel=0.001)


def test_a_building_in_the_loop_amplifies_the_ground_and_rules_out_resonance(tmp_path):
    rig = make_rig(simulation={"building": {"name": "tower30"}})
    ground = sine(tmp_path / "x.csv", 0.8, 0.1, duration=10)  # at the tower's first mode
    assert predict(experiment_of(rig, motions=[ground]), rig).peaks["table_accel_x"] > 2 * 0.1
    with pytest.raises(InputError, match=r"simulation\.building"):
        experiment_of(rig, kind="resonance")


def test_exported_drives_read_back_and_overwrite_nothing(tmp_path):
    experiment = experiment_of(RIG, kind="resonance", modes=["A"], frequencies=[0.7])
    (both,) = export_drives([experiment], RIG, tmp_path / "drive.csv")
    _, second = export_drives([experiment], RIG, tmp_path / "drive.at2")
    assert second.name == "drive-y.at2"
    for motion in (load_motion(both, channel="acceleration_y"), load_motion(second)):
        assert motion.dt == pytest.approx(0.01)
        assert motion.accel == pytest.approx(experiment.drive.values[:, 1], abs=1e-7)

    (tmp_path / "plan-02.csv").write_text("mine")
    steps = plan_of(FIXTURES / "plan-1.toml")
    with pytest.raises(InputError, match=r"plan-02\.csv already exists"):
        export_drives(steps, RIG, tmp_path / "plan.csv")
    assert not (tmp_path / "plan-01.csv").exists()
    stroke, _ = export_drives(steps, RIG, tmp_path / "new.csv")
    assert stroke.read_text().startswith("time [s],stroke_x [m],stroke_y [m]\n")
