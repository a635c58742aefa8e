"""The resonance and switching analyses allow for the imperfections that a rig file states."""

from dataclasses import replace

import numpy as np
import pytest

from acvd.experiments.measured import fit_sine
from acvd.experiments.resonance.model import steady
from acvd.experiments.results import analyse
from acvd.rig.load import load_rig
from controller.supervisor.supervisor import Action
from sim.rig.mechanics import Mechanics
from sim.rig.specimen import SIGNALS
from tests.support.runs import make_rig, shake


@pytest.mark.parametrize(
    "imperfection",
    [
        {"rubber_hysteresis": 0.08},
        {"backlash": 0.002, "series_stiffness": 30e6},
        {"velocity_exponent": 0.5},
        {"relief_force": 15e3},
    ],
)
def test_the_steady_response_agrees_with_the_one_stepped_in_time(imperfection):
    linear, time, frequency = load_rig().specimen_of("x"), np.arange(6000) / 100, np.array([0.68])
    specimen, drive = replace(linear, **imperfection), 0.27 * np.sin(2 * np.pi * 0.68 * time)
    response = Mechanics(specimen, 0.01).move(drive, np.full(len(time), 587e3))
    accel = response[3000:, SIGNALS.index("mass_accel")]
    height = abs(fit_sine(time[3000:], accel, 0.68)[0]) / 0.27
    found, plain = (
        abs(steady(s, 587e3, frequency, 0.27).mass_accel[0]) for s in (specimen, linear)
    )
    assert found == pytest.approx(height, rel=0.05) != plain


def test_a_switching_test_finds_the_coefficients_under_an_exponent_and_soft_oil(tmp_path):
    rig = make_rig(specimen={"velocity_exponent": 0.6, "series_stiffness": 10e6})
    t = np.arange(1900)[:, None] / 100
    stroke = 0.02 * np.minimum(t / 2, 1) * np.sin(2 * np.pi * t / 2.5)
    details = {"axes": ["x"], "modes": ["D", "A"], "period": 2.5, "stroke": 0.02, "switches": 1}
    about = {"kind": "switching", "title": "t", "details": details}
    holds = {0: Action("hold", mode="D"), 9.9: Action("hold", mode="A")}
    result = analyse(shake(tmp_path / "run", rig, stroke, holds, kind="stroke", about=about))
    x = result.axes["x"]
    assert [loop.deviation for loop in x.modes.values()] == pytest.approx([0, 0], abs=0.02)
    assert result.passed and x.switching_time > 0.1  # the oil's time is not the valve's
