import json
from dataclasses import replace

import numpy as np
import pytest

from acvd.experiments.predict import predict
from acvd.experiments.resonance import model
from acvd.experiments.results import analyse
from acvd.rig.template import RigTemplate
from controller.damper import Damper
from controller.law.settings import LawSettings
from daq.errors import InputError
from daq.integrate import integrate
from tests.acvd.experiments.bench import experiment_of, make_rig, record

RIG = make_rig()
NOMINAL = {"A": 587e3, "C": 235e3, "D": 94e3}
# The linear model of the specimen of Nakai (2022), worked out separately: Hz and height.
PEAKS = {"A": (0.688, 2.93), "C": (0.530, 2.04), "D": (0.446, 2.99)}
UNDAMPED_RUBBER = {"A": (0.704, 3.57), "C": (0.540, 2.15), "D": (0.450, 3.33)}


def measure(folder, rig=RIG, request=(), **options):
    experiment = experiment_of(rig, kind="resonance", **dict(request))
    return analyse(record(folder, rig, experiment, **options))


@pytest.mark.parametrize("mode", NOMINAL)
def test_the_model_has_the_specimens_peaks(mode):
    specimen = RIG.specimen_of("x")
    assert model.peak(specimen, NOMINAL[mode]) == pytest.approx(PEAKS[mode], rel=0.005)
    bare = replace(specimen, rubber_beta=0.0)
    assert model.peak(bare, NOMINAL[mode]) == pytest.approx(UNDAMPED_RUBBER[mode], rel=0.005)


@pytest.mark.parametrize("frequencies", [None, [0.2, 4.0, 0.5]])
def test_the_drive_keeps_its_amplitude_and_ends_where_it_began(frequencies):
    experiment = experiment_of(RIG, kind="resonance", frequencies=frequencies, axes=["y"])
    still, accel = experiment.drive.values.T
    assert not still.any()
    assert np.abs(accel).max() < 0.27 * 1.1
    assert np.abs(accel[[0, -1]]).max() < 1e-3
    velocity, displacement = integrate(accel, 0.01)
    assert abs(velocity[-1]) < 1e-8 and abs(displacement[-1]) < 1e-6
    for step in experiment.details["steps"]:
        window = accel[round(step["steady"] * 100) : round(step["end"] * 100)]
        assert window.std() == pytest.approx(0.27 / np.sqrt(2), rel=0.01)


def test_the_peaks_of_a_frictionless_specimen_are_the_linear_models(tmp_path):
    result = measure(tmp_path, make_rig(specimen={"friction": 0}))
    assert result.passed and not result.findings
    for curves in result.axes.values():
        for mode, curve in curves.items():
            assert curve.peak_frequency == pytest.approx(PEAKS[mode][0], abs=0.004)
            assert curve.peak_height == pytest.approx(PEAKS[mode][1], rel=0.01)


@pytest.mark.parametrize("series", [{}, {"series_stiffness": "10 kN/mm"}])
def test_each_dampers_own_error_is_recovered(tmp_path, series):
    errors = {"x": {"A": 0.15, "C": -0.15, "D": 0.15}, "y": {"A": -0.15, "C": 0.15, "D": -0.3}}
    result = measure(tmp_path, make_rig(simulation={"build_errors": errors}, specimen=series))
    for axis, by_mode in errors.items():
        for mode, error in by_mode.items():
            built = NOMINAL[mode] * (1 + error)
            assert result.axes[axis][mode].damping == pytest.approx(built, rel=0.015)
    assert not result.passed
    (finding,) = result.findings
    assert finding.startswith("y, mode D") and "outside ±20%" in finding


@pytest.mark.parametrize("late", [1.7, -0.5])
def test_a_mistimed_trigger_and_a_table_that_falls_short_change_nothing(tmp_path, late):
    result = measure(tmp_path, late=late, gain=-0.8)
    assert not result.findings
    for mode, curve in result.axes["x"].items():
        assert curve.damping == pytest.approx(NOMINAL[mode], rel=0.015)


@pytest.mark.parametrize("until", [0, 0.01, 120])
def test_a_test_cut_short_gives_what_it_measured(tmp_path, until):
    result = measure(tmp_path, until=until)
    curves = result.axes["x"]
    assert curves["A"].passed == (until == 120)
    assert curves["D"].damping is None and curves["D"].peak_frequency is None
    assert not result.passed and "x, mode D: its damping was not measured" in result.findings
    json.dumps(result.document(), allow_nan=False)
    assert result.tables()[1].rows[2][-1] == "missing"
    assert result.figure().axes[0].get_legend().get_texts()[2].get_text() == "D: not measured"


def test_a_table_that_never_moved_gives_no_result(tmp_path):
    result = measure(tmp_path, request={"modes": ["A"]}, gain=0)
    assert result.axes["x"]["A"].damping is None and "played no whole step" in result.findings[-1]


def test_unsteady_points_and_a_peak_out_of_reach_are_reported(tmp_path):
    rushed = {"modes": ["D"], "settle": 0.01, "frequencies": [0.45], "cycles": 2}
    result = measure(tmp_path / "rushed", request=rushed)
    assert result.axes["x"]["D"].damping is None
    assert any("not steady at 0.45 Hz" in text for text in result.findings)

    result = measure(tmp_path / "low", request={"modes": ["A"], "frequencies": [0.5, 0.55, 0.6]})
    assert result.axes["x"]["A"].peak_frequency is None
    assert any("peak does not lie between" in text for text in result.findings)


def test_defaults_follow_the_rig(tmp_path):
    """Four times the mass and twice the damping halve every frequency."""
    slow = Damper(4 * 41.6e3, 981.2e3, 490.6e3, (1174e3, 470e3, 188e3), 4 * 4.09e3)
    rig = make_rig(RigTemplate(damper=slow, law=LawSettings(2.5), rubber_frequency=0.285))
    experiment = experiment_of(rig, kind="resonance")
    assert experiment.details["amplitude"] < 0.27 and not predict(experiment, rig).warnings
    for mode, curve in analyse(record(tmp_path, rig, experiment)).axes["x"].items():
        assert curve.peak_frequency == pytest.approx(PEAKS[mode][0] / 2, abs=0.005)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"modes": ["B"]}, "modes: this rig has no 'B', only A, C, D"),
        ({"axes": ["z"]}, "axes: this rig has no 'z'"),
        ({"frequencies": [30]}, "30 Hz needs 20 samples a cycle"),
        ({"frequencies": [1e-300]}, "the test would last"),
        ({"amplitude": "3 mm"}, "amplitude: .*wrong dimension"),
        ({"cycles": 1}, "cycles: must be greater"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        experiment_of(RIG, kind="resonance", **settings)
