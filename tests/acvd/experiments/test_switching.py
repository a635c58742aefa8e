import itertools
import json
import math

import pytest

from acvd.experiments.predict import predict
from acvd.experiments.results import analyse
from acvd.rig.template import RigTemplate
from controller.damper import Damper
from tests.acvd.experiments.bench import experiment_of, make_rig, record

RIG = make_rig()
NOMINAL = {"A": 587e3, "C": 235e3, "D": 94e3}


def measure(folder, rig=RIG, request=(), **options):
    experiment = experiment_of(rig, kind="switching", **dict(request))
    return analyse(record(folder, rig, experiment, **options))


def test_the_default_makes_every_switch_once_within_the_rating():
    experiment = experiment_of(RIG, kind="switching")
    assert (experiment.details["stroke"], experiment.details["period"]) == (0.04, 2.5)
    switches = itertools.pairwise(mode for _, mode in experiment.holds)
    assert sorted(switches) == sorted(itertools.permutations("ACD", 2))
    assert not predict(experiment, RIG).warnings


def test_the_published_stroke_is_predicted_to_pass_the_rating():
    prediction = predict(experiment_of(RIG, kind="switching", stroke="75 mm"), RIG)
    force = 587e3 * 0.075 * math.tau / 2.5 + 500
    assert prediction.peaks["damper_force_x"] == pytest.approx(force, rel=0.002)
    assert any("damper_force_x" in text and "trip level" in text for text in prediction.warnings)


@pytest.mark.parametrize(("lag", "late"), [(0.03, 0), (0.08, 0.3), (0.15, 0), (0.6, 0)])
def test_coefficients_and_the_valves_lag_are_recovered(tmp_path, lag, late):
    rig = make_rig(simulation={"valve_lag": lag, "build_error": "-15 %"})
    result = measure(tmp_path, rig, late=late)
    for axis in result.axes.values():
        for mode, loop in axis.modes.items():
            assert loop.damping == pytest.approx(0.85 * NOMINAL[mode], rel=0.003)
        assert len(axis.switches) == 6
        assert all(switch.spike < 0.05e6 for switch in axis.switches)
        # Near a reversal the modes' forces are alike, so a change there is seen only after it.
        blind = 0.3 if lag == 0.6 else 0.011
        assert all(lag <= switch.time + 1e-9 <= lag + blind for switch in axis.switches)
    assert result.passed == (lag < 0.1)


def test_a_series_spring_slows_the_force_but_leaves_the_coefficient(tmp_path):
    rig = make_rig(specimen={"series_stiffness": "10 kN/mm"}, simulation={"valve_lag": 0})
    axis = measure(tmp_path, rig).axes["x"]
    for mode, loop in axis.modes.items():
        assert loop.damping == pytest.approx(NOMINAL[mode], rel=0.01)
    for switch in axis.switches:  # a Maxwell element relaxes with the time constant c/k
        assert switch.time == pytest.approx(math.log(10) * NOMINAL[switch.after] / 1e7, abs=0.02)


def test_a_stuck_valve_fails(tmp_path):
    rig = make_rig(simulation={"faults": [{"kind": "stuck-valve", "target": "y.v2"}]})
    result = measure(tmp_path, rig)
    assert not result.passed and all(text.startswith("y, ") for text in result.findings)
    assert result.axes["y"].modes["C"].damping == pytest.approx(NOMINAL["A"], rel=0.01)
    assert "y, A to C at 19.88 s: the force did not change" in result.findings


@pytest.mark.parametrize(("until", "switches"), [(0, 0), (21, 2)])
def test_a_test_cut_short_gives_what_it_measured(tmp_path, until, switches):
    result = measure(tmp_path, until=until)
    assert f"x: {switches} of 6 switches were measured" in result.findings
    assert result.axes["x"].modes["C"].damping is None
    json.dumps(result.document(), allow_nan=False)
    assert "C: not measured" in result.figure().axes[0].get_legend_handles_labels()[1]


def test_one_mode_alone_has_no_switches(tmp_path):
    result = measure(tmp_path, request={"modes": ["C"], "axes": ["y"]})
    assert result.passed and list(result.axes) == ["y"] and len(result.tables()) == 1


def test_a_small_rig_with_many_modes(tmp_path):
    dampings = (600.0, 420.0, 300.0, 200.0, 130.0, 90.0)
    relays = [("a",), ("b",), ("c",), ("a", "b"), ("a", "c"), ()]
    modes = dict(zip("ABCDEF", relays, strict=True))
    small = Damper(40.0, 1000.0, 500.0, dampings)
    rig = make_rig(RigTemplate(damper=small, modes=modes, max_force=50, friction=0.2))
    experiment = experiment_of(rig, kind="switching")
    assert not predict(experiment, rig).warnings
    result = analyse(record(tmp_path, rig, experiment))
    assert result.passed and len(result.axes["x"].switches) == 12
    found = [loop.damping for loop in result.axes["x"].modes.values()]
    assert found == pytest.approx(dampings, rel=0.01)
