"""What-ifs, fits and period tracking, against runs of rigs whose true values are known."""

import numpy as np
import pytest
from scipy import signal

from acvd.importing.log import import_log
from acvd.rig.load import load_rig
from acvd.validation.fit import fit_run
from acvd.validation.periods import Tracker, track_period
from acvd.validation.validate import validate_run
from acvd.validation.whatif import what_if
from controller.supervisor.supervisor import Action
from daq.errors import InputError
from tests.support.runs import make_rig, shake, sweep


@pytest.mark.parametrize(
    ("case", "law", "script"),
    [
        ("same law", {}, {}),
        ("C", {}, {0: Action("hold", mode="C")}),
        (
            "input-energy, window=5 s,memory=10",
            {"kind": "input-energy", "window": 5, "memory": 10},
            {},
        ),
    ],
)
def test_a_what_if_foretells_the_run_with_those_settings(run, tmp_path, case, law, script):
    real = shake(tmp_path / "run", make_rig(law=law), script=script).summary["axes"]["x"]
    cases = what_if(run, ["A" if case == "same law" else case]).cases
    outcome = (cases.get(case) or cases["C held"])["x"]
    assert outcome.timeline == real["timeline"]
    for key in ("peak_displacement", "peak_stroke", "peak_force"):
        assert getattr(outcome, key) == pytest.approx(real[key], rel=0.02)


def test_the_predictive_law_replays_and_is_foretold(run, tmp_path):
    real = shake(tmp_path / "run", make_rig(law={"kind": "predictive"}))
    assert validate_run(real).passed
    outcome, x = (
        what_if(run, ["law=predictive"]).cases["law=predictive"]["x"],
        real.summary["axes"]["x"],
    )
    assert len(outcome.timeline) == pytest.approx(len(x["timeline"]), rel=0.25)
    assert len(outcome.timeline) > 20
    assert outcome.peak_displacement == pytest.approx(x["peak_displacement"], rel=0.1)


def test_a_what_if_tells_which_limit_would_trip(run):
    rig = make_rig(limits={"damper_stroke_x": {"trip": "35 mm"}})
    cases = what_if(run, ["A", "D"], rig=rig).cases
    assert (cases["A held"]["x"].trips, cases["D held"]["x"].trips) == ([], ["damper_stroke_x"])


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("predictiv", "did you mean 'predictive'"),
        ("mode=B", "no mode 'B'"),
        ("A,window=5", "no law to set"),
        ("windw=5", "did you mean 'window'"),
        ("window=5 kg", "wrong dimension"),
        ("window=0.001", "at least one control period"),
        ("window=1,window=2", "twice"),
    ],
)
def test_a_bad_case_is_refused(run, case, message):
    with pytest.raises(InputError, match=f"`cases` .*{message}"):
        what_if(run, [case])


def test_the_fit_finds_the_true_specimen_and_writes_its_rig_file(tmp_path):
    true = {"lower_stiffness": 1200e3, "upper_stiffness": 420e3, "friction": 900.0}
    run = shake(tmp_path / "run", make_rig(specimen=true, simulation={"build_error": 0.25}))
    true |= {"damping.A": 587e3 * 1.25, "damping.C": 235e3 * 1.25, "damping.D": 94e3 * 1.25}
    assert not validate_run(run, rig=make_rig()).passed

    fit = fit_run(run, rig=make_rig())
    found = fit.axes["x"]
    assert len(found.parameters) >= 5
    for name, estimate in found.parameters.items():
        assert abs(estimate.value - true[name]) < 4 * estimate.uncertainty < 0.15 * true[name]
    assert found.errors_after["mass_disp_x"] < 0.02 < found.errors_before["mass_disp_x"]

    fit.write_rig(tmp_path / "fitted.toml")
    fitted = load_rig(tmp_path / "fitted.toml")
    assert fitted.specimen_of("x").damper.lower_stiffness == pytest.approx(1200e3, rel=0.01)
    assert "# An acvd rig file" in fitted.text and "simulated run" in fitted.text
    assert validate_run(run, rig=fitted).passed
    with pytest.raises(InputError, match="already exists"):
        fit.write_rig(tmp_path / "fitted.toml")


def test_what_a_run_cannot_show_is_not_fitted(tmp_path):
    drive = sweep(seconds=9, axes=2) * [1, 0]
    axes = fit_run(shake(tmp_path / "run", make_rig(("x", "y")), drive)).axes
    assert {"damping.C", "damping.D"} <= set(axes["x"].undetermined)
    assert "damping.A" in axes["x"].parameters and not axes["y"].parameters


def test_the_tracker_follows_an_oscillator_whose_period_jumps():
    dt, ground = 0.01, np.random.default_rng(1).standard_normal(24_000)
    state, response = np.zeros(2), []
    for period, part in zip((2.5, 4.0), np.split(ground, 2), strict=True):
        w = 2 * np.pi / period
        system = ([[0, 1], [-w * w, -0.1 * w]], [[0], [-1]], [[-w * w, -0.1 * w]], [[0]])
        _, output, states = signal.lsim(system, part, np.arange(len(part)) * dt, state)
        state, response = states[-1], [*response, *output]
    both = np.array([ground / np.abs(ground).max(), response / np.abs(response).max()])
    tracker = Tracker(dt, 2.5)
    periods = np.concatenate([tracker.add(part)[1] for part in np.array_split(both, 7, axis=1)])
    assert periods[300:1190] == pytest.approx(2.5, rel=0.02)
    assert periods[2000:] == pytest.approx(4.0, rel=0.02)


def test_the_specimens_period_is_tracked_through_a_run(run):
    track = track_period(run, "table_accel_x", "mass_disp_x")
    assert np.interp(9, track.times, track.periods) == pytest.approx(1 / 0.708, rel=0.05)
    assert track.periods[-1] == pytest.approx(1 / 0.461, rel=0.15)
    with pytest.raises(InputError, match="did you mean"):
        track_period(run, "table_accel_x", "mass_dsp_x")


def test_a_far_stiffer_structure_is_tracked_and_given_no_parameters(tmp_path):
    ground, w = np.random.default_rng(2).standard_normal(3000), 2 * np.pi / 0.27
    time = np.arange(len(ground)) / 100
    top = sum(
        share
        * signal.lsim(
            ([0.02 * n * w, (n * w) ** 2], [1, 0.02 * n * w, (n * w) ** 2]), ground, time
        )[1]
        for share, n in ((1.2, 1), (-0.2, 3))
    )
    header = "time [s],table_accel_x [m/s^2],mass_accel_x [m/s^2],mode_x"
    rows = [f"{t},{a},{b},A" for t, a, b in zip(time, ground, top, strict=True)]
    (tmp_path / "log.csv").write_text("\n".join([header, *rows]))
    run = import_log(tmp_path / "log.csv", tmp_path / "run")
    track = track_period(run, "table_accel_x", "mass_accel_x")
    assert np.nanmedian(track.periods) == pytest.approx(0.27, rel=0.03)
    found = fit_run(run).axes["x"]
    assert not found.parameters and "no such specimen" in found.notes[0]
