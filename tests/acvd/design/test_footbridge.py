"""The footbridge against Yoneda's tables, and against an independent integration."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import odeint

from acvd.design import design_footbridge
from acvd.design.methods.walker import Crossing, comfort
from daq.errors import InputError, InputWarning

BRIDGE = {"span": 40, "weight_per_length": 9810, "frequency": 1.985, "mass_ratio": 0.01}
# The paper's modes are those of a TMD at 0.994 of the bridge's frequency, not the stated 0.990.
PAPER = BRIDGE | {"frequency_ratio": 0.994, "impact_ratio": (0.353, 0.496), "speed": (1.306, 1.464)}


def test_printed_modes():
    modes = design_footbridge(**PAPER, decrement=0.1).modes
    assert [mode.frequency for mode in modes] == approx([1.883, 2.080], abs=5e-4)
    assert [mode.modal_mass / 9806.65 for mode in modes] == approx([4.589, 3.697], rel=6e-3)


@pytest.mark.parametrize(
    ("decrement", "first", "second", "tmd", "history"),
    [
        (0.01, (3.98, 6.20), (3.98, 6.20), (3.76, 4.27), (4.07, 6.31)),
        (0.05, (2.06, 3.23), (2.07, 3.25), (1.94, 2.21), (2.12, 3.28)),
        (0.10, (1.25, 1.97), (1.29, 2.01), (1.16, 1.32), (1.33, 2.04)),
        # Printed for method 2's upper mode: 1.15 and 0.81, which its formulas do not give.
        (0.20, (0.68, 1.07), (0.75, 1.18), (0.60, 0.66), (0.81, 1.20)),
        (0.30, (0.46, 0.73), (0.55, 0.87), (0.38, 0.40), (0.61, 0.90)),
    ],
)
def test_printed_results(decrement, first, second, tmd, history):
    lower, upper = (
        Crossing(math.tau * hertz, mass * 9806.65, decrement, 0, 40, speed, 686 * impact)
        for hertz, mass, speed, impact in (
            (1.883, 4.589, 1.306, 0.353),
            (2.08, 3.697, 1.464, 0.496),
        )
    )
    for i, (own, other) in enumerate([(lower, upper), (upper, lower)]):
        velocities = 100 * own.omega * np.cumsum(own.amplitudes(other))
        assert velocities == approx([first[i], second[i]], abs=0.02)

    # From the bridge alone, whose two-mass model has a generalised mass 0.6% off the printed one.
    modes = design_footbridge(**PAPER, decrement=decrement).modes
    close = {"abs": 0.025, "rel": 0.007}
    assert [100 * mode.velocity_method_1 for mode in modes] == approx(first, **close)
    assert [100 * mode.velocity_method_2 for mode in modes] == approx(second, **close)
    assert [100 * mode.tmd_displacement for mode in modes] == approx(tmd, abs=0.02)
    assert [100 * mode.velocity_history for mode in modes] == approx(history, rel=0.025)


def test_the_built_tmd_against_an_independent_integration():
    with pytest.warns(InputWarning, match="below the time history"):
        design = design_footbridge(**BRIDGE)
    tmd, mode = design.tmd, design.modes[1]
    assert (round(tmd.frequency_ratio, 3), round(tmd.damping_ratio, 4)) == (0.990, 0.0603)
    girder, omega, duration = 9810 / 9.80665 * 20, math.tau * 1.985, 40 / mode.speed

    def rates(state, t):
        x, v, stroke, rate = state
        step = mode.impact_ratio * 686 * math.cos(math.tau * mode.frequency * t)
        link = tmd.stiffness * stroke + tmd.damping * rate
        force = step * math.sin(math.pi * t / duration) + link
        accel = force / girder - omega**2 * x - 0.01 / math.pi * omega * v
        return v, accel, rate, -link / tmd.mass - accel

    peaks = np.abs(odeint(rates, [0] * 4, np.linspace(0, duration, 8000), atol=1e-10)).max(0)
    assert [mode.velocity_history, mode.stroke_history] == approx(peaks[1:3], rel=5e-3)
    assert design.rms_velocity == approx(0.707 * peaks[1], rel=5e-3)
    assert (design.comfort, design.bare_comfort) == ("clearly felt", "very hard to walk")


def test_comfort_grades():
    grades = ["not felt", "felt", "clearly felt", "a little hard to walk", "very hard to walk"]
    starts = [0.0042, 0.0085, 0.017, 0.027]
    assert [comfort(0.99 * start) for start in starts] == grades[:-1]
    assert [comfort(start) for start in starts] == grades[1:]


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({"decrement": 0.001}, "build-up factor x is 0.03"),
        ({"mass_ratio": 0.001}, "distance from the other"),
        ({"frequency": 3.0}, "the pace of walking"),
        ({"frequency": 1.8, "speed": None}, "walker is extrapolated"),
    ],
)
def test_formulas_outside_their_range_warn(change, warning):
    with pytest.warns(InputWarning) as caught:
        design_footbridge(**PAPER | {"decrement": 0.05} | change)
    assert any(warning in str(item.message) for item in caught)


def test_a_value_for_each_mode_at_most():
    with pytest.raises(InputError, match="one for each of the two modes"):
        design_footbridge(**BRIDGE, speed=[1, 1, 1])
