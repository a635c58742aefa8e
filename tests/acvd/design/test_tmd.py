"""Passive TMDs: the closed forms against numerical optima, and Nakai's appendix 5."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

from acvd.design import design_tmd, design_two_period
from daq.errors import InputError, InputWarning

UNIT = {"period": math.tau}
OMEGAS = np.linspace(0, 12, 24001)


def transfer(mu, f, h, zeta, forced):
    """The textbook two-mass transfer function, for a structure of unit mass and stiffness."""
    p = OMEGAS
    link = f * f + 2j * h * f * p
    apparent = mu * link / (link - p * p)
    return np.abs((1 if forced else 1 + apparent) / (1 + 2j * zeta * p - p * p * (1 + apparent)))


def search(mu, zeta, criterion):
    def cost(x):
        if criterion == "harmonic":
            return transfer(mu, *x, zeta, True).max()
        return math.sqrt(np.trapezoid(transfer(mu, *x, zeta, False) ** 2, OMEGAS) / math.pi)

    return minimize(cost, [0.95, 0.1], method="Nelder-Mead", options={"xatol": 1e-5})


@pytest.mark.parametrize("mu", [0.02, 0.1])
def test_white_noise_closed_forms(mu):
    design = design_tmd(mass=mu, mass_ratio=mu, period=2.5)
    (unit,) = design.units
    assert unit.frequency_ratio == approx(math.sqrt(1 - mu / 2) / (1 + mu))
    assert unit.damping_ratio == approx(math.sqrt(mu * (4 - mu) / (8 * (1 + mu) * (2 - mu))))
    sigma = ((1 + mu) ** 3 * (4 - mu) / (4 * mu)) ** 0.25
    assert design.rms == approx(sigma * (math.tau / 2.5) ** -1.5)
    found = search(mu, 0, "white-noise")
    assert [unit.frequency_ratio, unit.damping_ratio, sigma] == approx([*found.x, found.fun], 1e-3)


def test_den_hartogs_rule():
    mu = 0.03
    design = design_tmd(mass=mu, mass_ratio=mu, criterion="harmonic", **UNIT)
    (unit,) = design.units
    assert unit.frequency_ratio == approx(1 / (1 + mu))
    printed = math.sqrt(3 * mu / (8 * (1 + mu) ** 3))  # c/(2mΩ)
    assert design.closed_form_damping_on_structure == approx(printed)
    assert unit.damping / (2 * unit.mass) == approx(printed)
    assert design.peak == approx(math.sqrt(1 + 2 / mu), rel=2e-3)
    found = search(mu, 0, "harmonic")
    assert [unit.frequency_ratio, unit.damping_ratio] == approx(found.x, rel=0.01)


@pytest.mark.parametrize("criterion", ["harmonic", "white-noise"])
def test_damped_structure_has_the_numerical_optimum(criterion):
    design = design_tmd(
        mass=1, mass_ratio=0.05, criterion=criterion, structure_damping=0.05, **UNIT
    )
    found, (unit,) = search(0.05, 0.05, criterion), design.units
    assert (design.peak if criterion == "harmonic" else design.rms) == approx(found.fun, rel=1e-4)
    assert [unit.frequency_ratio, unit.damping_ratio] == approx(found.x, rel=5e-3)
    assert unit.frequency_ratio < design.closed_form_frequency_ratio - 0.005


def test_mistuning():
    design = design_tmd(mass=1, mass_ratio=0.02, criterion="harmonic", **UNIT)
    f, h = design.units[0].frequency_ratio, design.units[0].damping_ratio
    for row in design.mistuning:
        built = (f * (1 + row.error), h), (f, h * (1 + row.error))
        peaks = [transfer(0.02, *tuning, 0, True).max() / design.peak for tuning in built]
        assert [row.frequency, row.damping] == approx(peaks, rel=1e-3)


def test_published_single_and_dual_tmds():
    tower = {"mass": 743.8e3, "mass_ratio": 0.05, "period": 2.5}
    (single,) = design_tmd(**tower).units
    assert (round(single.period, 2), round(single.damping_ratio, 3)) == (2.66, 0.110)
    dual = design_tmd(**tower, count=2, period_range=1.66, damping_factor=2).units
    assert [round(unit.period, 2) for unit in dual] == [2.58, 4.28]
    assert [unit.damping_ratio for unit in dual] == approx([0.157] * 2, abs=5e-4)


def test_multiple_tmds_are_spread_evenly_in_period():
    units = design_tmd(mass=8, mass_ratio=0.04, count=4, period_range=1.6, **UNIT).units
    assert [unit.period / units[0].period for unit in units] == approx([1, 1.2, 1.4, 1.6])
    assert [unit.mass for unit in units] == approx([2] * 4)
    with pytest.raises(InputError, match="period_range"):
        design_tmd(mass=8, mass_ratio=0.04, count=4, **UNIT)


@pytest.mark.parametrize("order", [1, -1])
def test_two_periods(order):
    x, y = (3.0, 4.5)[::order]
    design = design_two_period(mass=500e3 / 9.80665, mass_ratio=0.05, period_x=x, period_y=y)
    short, long = design.axes[::order]
    assert [design.lower_stiffness, design.upper_stiffness] == approx([214.5e3, 140.7e3], abs=50)
    assert [short.damping, long.damping] == approx([468.42e3, 41.27e3], rel=6e-4)
    assert [short.single_stiffness, long.single_stiffness] == approx([197.8e3, 87.9e3], abs=50)
    assert [short.single_damping, long.single_damping] == approx([22.05e3, 14.70e3], abs=10)
    for axis in design.axes:
        assert axis.rms == approx(axis.single_rms, rel=0.02)
        assert axis.mistuned_single_rms > 2 * axis.rms


def test_two_periods_out_of_reach():
    given = {"mass": 5e4, "mass_ratio": 0.05, "period_x": 3.0}
    with pytest.raises(InputError, match="use the tmd method"):
        design_two_period(**given, period_y=3.0)
    with pytest.warns(InputWarning, match="outside 1 to 2"):
        design_two_period(**given, period_y=7.0)
