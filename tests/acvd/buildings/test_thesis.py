"""Against the figures in Nakai (2022)."""

import runpy

import numpy as np
import pytest

from acvd.buildings import roof_damper, sweep
from tests.support.shared import ROOT


def study(name):
    return runpy.run_path(str(ROOT / "examples" / "studies" / f"{name}.py"))


def test_the_standard_dampers_are_the_published_ones(tower):
    (single,), dual = roof_damper("single", tower), roof_damper("dual", tower)
    assert (single.mass, single.period) == pytest.approx((743.8e3, 2.66), rel=1e-3)
    assert [t.period for t in dual] == pytest.approx([2.58, 4.28], abs=0.005)
    assert [t.damping_ratio for t in (single, *dual)] == pytest.approx(
        [0.11, 0.157, 0.157], abs=5e-4
    )
    acvd = roof_damper("acvd", tower)
    d, law = acvd.damper, acvd.law
    found = np.array([d.lower_stiffness, d.upper_stiffness, *d.dampings]) / 1000
    assert found == pytest.approx([4466, 2233, 5243, 2102, 843], rel=1e-3)
    assert (law.window, law.window_step, law.memory) == pytest.approx((20, 2, 10))
    for mass_ratio, stiffness_ratio in ((0.02, 0.54), (0.10, 0.44)):
        d = roof_damper("acvd", tower, mass_ratio).damper
        assert d.upper_stiffness / d.lower_stiffness == pytest.approx(stiffness_ratio)


def test_ranking_period_growth_and_strokes(tower, waves):
    result = sweep(tower, waves, scales=(0.2, 0.6, 1.0, 1.5))
    none, single, dual, acvd, ideal = result.values("rms_ratio").mean(axis=(0, 1))
    assert none > single > dual > acvd > ideal
    periods = result.values("final_period")[..., 0].mean(axis=0)
    assert periods[2] == pytest.approx(4.0, abs=0.15)
    assert 4.27 < periods[3] < 4.83
    _, single, dual, acvd, ideal = result.values("stroke_peak")[:, 2].mean(axis=0)
    assert single < acvd < min(dual, ideal)
    assert max(dual, ideal) < 1.3


def test_a_late_switch_costs_what_the_thesis_says():
    ratios, passive = study("control_delay")["study"](0.10, 2.0, 1000, 0.03)
    assert ratios[[4, 8]] == pytest.approx([1.1, 1.2], abs=0.05)  # after 2 and 4 periods
    assert ratios[4] < passive["dual"] < passive["quad"] < ratios[12]


@pytest.mark.parametrize(
    ("name", "options", "heading"),
    [
        ("input_level", {"waves": 1}, "mass ratio 0.1"),
        ("window_length", {"waves": 2}, "tower, mean"),
        ("control_delay", {"waves": 10, "damping_ratio": 0.0}, "beats dual until"),
    ],
)
def test_each_study_prints_its_table_and_draws(name, options, heading, tmp_path, capsys):
    study(name)["main"](plot=str(tmp_path / "plot.png"), **options)
    printed = capsys.readouterr().out
    assert heading in printed
    assert "nan" not in printed
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
