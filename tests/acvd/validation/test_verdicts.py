"""Verdicts and blame for imperfect specimens, whose true values the simulator was given."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

from acvd.importing.log import import_log
from acvd.rig.load import load_rig
from acvd.validation.fit import fit_run
from acvd.validation.glitches import find_glitches
from acvd.validation.validate import validate_run
from acvd.validation.whatif import what_if
from benchmarks.verdicts import KINDS, draw, imported, judged, simulate, spoil
from daq.errors import InputError
from tests.support.runs import make_rig, rewrite, shake, sweep

SEED = 1000
CASE = draw(SEED + 2)


@pytest.fixture(scope="module")
def log():
    return simulate(CASE)


def verdict(log, folder, case=CASE):
    return validate_run(imported(case, log, folder))


def built(**changes):
    """CASE with other keys of [simulation.specimen]."""
    specimen = CASE.simulation["specimen"] | changes
    return replace(CASE, simulation=CASE.simulation | {"specimen": specimen})


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(KINDS, SEED)))
def test_each_kind_of_fault_is_blamed_on_its_part_alone(seed, kind):
    right, found = judged(spoil(draw(seed), seed, kind))
    assert right, found.problems


def test_a_sound_specimen_passes_with_its_true_values_and_notes(log, tmp_path):
    result, truth = verdict(log, tmp_path), CASE.simulation
    document, notes = result.to_dict(), " ".join(result.notes)
    assert (document["passed"], document["verdict"], document["blamed"]) == (True, "pass", [])
    x = document["axes"]["x"]
    for mode, error in truth["build_errors"]["x"].items():
        own = x["damping"][mode]
        assert own["value"] == pytest.approx(own["nominal"] * (1 + error), rel=0.05)
    for layer, own in x["rubber"].items():
        assert own["value"] == pytest.approx(truth["specimen"][f"{layer}_stiffness"], rel=0.04)
    late = {name: flaws["delay"] for name, flaws in truth["sensors"].items()}
    for name in ("mass_disp_1_x", "table_accel_x"):
        assert x["delays"][name] == pytest.approx(late[name] - late["mass_accel_1_x"], abs=0.004)
    assert "of backlash" in notes and "spike" in notes and len(x["rubber"]) == 2


def scaled(log, gain, names, start=0.0):
    rows = np.arange(len(log["table_accel_x"])) >= start * len(log["table_accel_x"])
    return log | {name: np.where(rows, gain, 1) * log[name] for name in names}


@pytest.mark.parametrize(
    ("names", "gain", "start"),
    [
        (["mass_accel_1_x", "mass_accel_2_x"], 0, 0),
        (["table_ref_x"], 2, 0),
        (["frame_disp_2_x"], 1.3, 0),
        (["frame_disp_1_x", "frame_disp_2_x"], 0.7, 0),
        (["pressure_2_x"], 0.7, 0),
        (["pressure_1_x"], 0, 0.5),
        (["mass_disp_1_x"], np.nan, 0.3),
    ],
)
def test_a_wrong_sensor_is_not_blamed_on_the_specimen(log, tmp_path, names, gain, start):
    assert verdict(scaled(log, gain, names, start), tmp_path).blamed == names


def test_a_twin_carries_on_so_that_a_second_fault_is_found(tmp_path):
    case = spoil(CASE, SEED, "one mode's damping")
    result = verdict(scaled(simulate(case), 0.7, ["mass_disp_1_x"]), tmp_path, case)
    assert result.blamed == ["mass_disp_1_x", *case.blamed]


def test_a_twisting_specimen_is_no_fault(log, tmp_path):
    twist = 0.15 * np.roll(log["mass_disp_1_x"].clip(-0.03, 0.03), CASE.rate // 3)
    sides = {"mass_disp_1_x": twist, "mass_disp_2_x": -twist}
    result = verdict(log | {name: log[name] + part for name, part in sides.items()}, tmp_path)
    assert result.passed and any("may twist" in note for note in result.notes)


def test_friction_that_the_pressures_miss_is_no_fault(tmp_path):
    log = simulate(built(backlash=0))
    friction = CASE.simulation["specimen"]["friction"]
    drop = friction / CASE.rig(as_built=False).specimen.piston_area
    oil = {name: np.maximum(log[name] - drop, 0.2e6) for name in ("pressure_1_x", "pressure_2_x")}
    run = imported(CASE, log | oil, tmp_path)
    assert validate_run(run).passed
    assert fit_run(run).axes["x"].parameters["friction"].value == pytest.approx(friction, rel=0.3)


def test_a_fault_is_found_outside_a_long_runs_strongest_part(log, tmp_path):
    leak = spoil(replace(CASE, drive=0.7 * CASE.drive), SEED, "every mode's damping", 0.5)
    parts = [log] * 4 + [simulate(leak)] * 4
    joined = {name: np.concatenate([part[name] for part in parts]) for name in log}
    assert set(verdict(joined, tmp_path).blamed) == set(leak.blamed)


def test_a_log_without_accelerometers_on_the_mass_still_shows_soft_rubber(tmp_path):
    case = built(upper_stiffness=0.6 * CASE.template.damper.upper_stiffness)
    few = {name: values for name, values in simulate(case).items() if "mass_accel" not in name}
    assert verdict(few, tmp_path, case).blamed == ["x.rubber"]


def test_a_misread_drive_voltage_is_not_blamed_on_the_valves(run, tmp_path):
    def change(batch):
        batch.volts[:, list(run.rig.channels).index("valve_v3_x")] = 0
        return batch

    result = validate_run(rewrite(run, tmp_path / "run", change))
    assert result.physics.blamed == ["valve_v3_x"] and "x.valves" not in result.blamed


def test_the_oil_is_timed_from_the_command(tmp_path):
    result = validate_run(shake(tmp_path / "run", make_rig(simulation={"oil_lag": 0.4})))
    assert result.blamed == ["x.valves"] and result.physics.passed
    times = [estimate.value for estimate in result.physics.axes["x"].switching.values()]
    assert times == pytest.approx([0.45, 0.45], abs=0.03)


@pytest.mark.parametrize(
    ("drive", "why"), [(0 * sweep(seconds=5), "never moved"), (sweep(seconds=1.2), "too short")]
)
def test_a_test_that_measured_nothing_is_inconclusive(tmp_path, drive, why):
    result = validate_run(shake(tmp_path / "run", drive=drive))
    (problem,) = result.problems
    assert (result.verdict, result.passed, result.blamed) == ("inconclusive", False, [])
    assert why in problem and result.to_dict()["checks"]["physics"]["passed"] is None


def test_a_mode_that_was_exercised_but_cannot_be_judged_is_inconclusive(tmp_path):
    edge = make_rig(simulation={"build_errors": {"x": {"A": 0.21}}})
    result = validate_run(shake(tmp_path / "run", edge, sweep(seconds=12)))
    assert result.verdict == "inconclusive" and "mode A on axis x cannot be" in result.problems[0]


def test_the_fit_finds_and_writes_each_imperfection(tmp_path):
    true = {
        "rubber_hysteresis": 0.04, "backlash": 0.0004, "velocity_exponent": 0.8,
        "series_stiffness": 20e6, "relief_force": 20e3, "valve_ramp": 0.0,
    }  # fmt: skip
    run = shake(tmp_path / "run", make_rig(simulation={"specimen": true}), sweep())
    unstated = validate_run(run)
    assert unstated.verdict == "inconclusive" and "relief_force" in unstated.problems[0]

    fit = fit_run(run)
    assert set(fit.axes["x"].supported) == true.keys() - {"valve_ramp"}
    assert fit.to_dict()["axes"]["x"]["unsupported"] == ["valve_ramp"]
    fit.write_rig(tmp_path / "fitted.toml")
    fitted = load_rig(tmp_path / "fitted.toml")
    for key, value in true.items():
        assert getattr(fitted.specimen_of("x"), key) == pytest.approx(value, rel=0.2), key
    result = validate_run(run, rig=fitted)
    assert result.passed and result.physics.axes["x"].errors["mass_disp"] < 0.03

    # A prediction uses the same model.
    cases = {"design": what_if(run, ["A"]).cases, "fitted": what_if(run, ["A"], rig=fitted).cases}
    peaks = {name: own["same law"]["x"].peak_force for name, own in cases.items()}
    measured = run.summary["axes"]["x"]["peak_force"]
    assert peaks["fitted"] == pytest.approx(measured, rel=0.03) != peaks["design"]


def test_a_linear_specimen_is_given_no_imperfection(run):
    assert fit_run(run).axes["x"].supported == []


def test_the_fit_finds_a_slow_valves_ramp(tmp_path):
    run = shake(tmp_path / "run", make_rig(simulation={"specimen": {"valve_ramp": 0.6}}))
    assert fit_run(run).axes["x"].parameters["valve_ramp"].value == pytest.approx(0.6, rel=0.15)


def test_glitches_are_bridged_and_motion_is_not():
    t = np.arange(2000) / 100
    clean = np.sin(4 * t) * np.exp(-0.1 * t) + 0.001 * np.random.default_rng(0).normal(size=len(t))
    assert find_glitches(clean, 0.01, 0.01, 0.3).count == 0
    spoilt = clean.copy()
    spoilt[[300, 1500]], spoilt[700:706], spoilt[900:905], spoilt[1200:1230] = -2, 9, np.nan, np.nan
    patch = find_glitches(spoilt, 0.01, 0.01, 0.3)
    assert patch.rows.tolist() == [300, *range(700, 706), *range(900, 905), 1500]
    assert patch.values == pytest.approx(clean[patch.rows], abs=0.01)


def test_a_twin_that_is_grossly_wrong_is_found_in_a_second_of_shaking(tmp_path):
    rig = make_rig(simulation={"faults": [{"kind": "reversed", "target": "table_accel_x"}]})
    drive = np.pad(2 * sweep(seconds=1.5), ((100, 500), (0, 0)))
    assert validate_run(shake(tmp_path / "run", rig, drive)).blamed == ["table_accel_x"]


def test_the_exponent_of_a_small_damper_tested_alone_is_found(tmp_path):
    time = np.arange(3000) / 300
    angle, size = 2 * np.pi * time, 0.002 * time
    speed = 0.002 * np.sin(angle) + 2 * np.pi * size * np.cos(angle)
    force = 900 * np.sign(speed) * np.abs(speed) ** 0.4 + np.random.default_rng(0).normal(
        0, 2, 3000
    )
    header = "time [s],damper_stroke_x [m],damper_force_x [N]"
    table = np.c_[time, size * np.sin(angle), force]
    np.savetxt(tmp_path / "log.csv", table, delimiter=",", header=header, comments="")
    with warnings.catch_warnings(action="ignore"):
        run = import_log(tmp_path / "log.csv", tmp_path / "run")
    found = fit_run(run).axes["x"]
    assert found.parameters["velocity_exponent"].value == pytest.approx(0.4, abs=0.03)
    assert found.power_law["exponent"] == pytest.approx(0.4, abs=0.02)
    assert found.power_law["coefficient"] == pytest.approx(900, rel=0.05)
    assert validate_run(run).verdict == "inconclusive"
    with pytest.raises(InputError, match="no table motion"):
        what_if(run)
