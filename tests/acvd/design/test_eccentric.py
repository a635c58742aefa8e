"""Two liquid dampers against Takanishi and Sonoda's example, solved directly."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.signal import find_peaks

from acvd.design import design_eccentric
from acvd.design.core.absorbers import Tuning
from acvd.design.methods.eccentric_floor import Floor
from daq.errors import InputError, InputWarning

M, J, K, TWIST = 2.0276e7, 1.3142e10, 8.6376e7, 7.987e10
GIVEN = {
    "mass": M,
    "inertia": J,
    "stiffness": K,
    "twist_stiffness": TWIST,
    "eccentricity": 5,
    "corner": 35,
    "mass_ratio": 0.01,
}
OMEGAS = np.sqrt(
    np.sort(np.linalg.eigvals([[K / M, 5 * K / M], [5 * K / J, (TWIST + 25 * K) / J]]))
)
PRINTED = [(0.009447, 0.9909, 0.0556), (0.000553, 0.9992, 0.0136)]


def direct_peaks(dampers, a=35):
    """Relative displacements under ground motion, with each damper as an apparent mass."""
    p = np.linspace(1.7, 2.8, 11001)[:, None, None]
    mass = np.diag([M, J]).astype(complex)
    for (mu, gamma, h), omega, place in zip(dampers, OMEGAS, ([1, 0], [1, -35]), strict=True):
        link = (gamma * omega) ** 2 + 2j * h * gamma * omega * p
        mass = mass + mu * M * link / (link - p * p) * np.outer(place, place)
    stiffness = np.array([[K, 5 * K], [5 * K, TWIST + 25 * K]])
    y, theta = np.linalg.solve(stiffness - p * p * mass, p * p * mass[..., :1])[..., 0].T
    corner = np.abs(y - a * theta + 1)
    return corner[find_peaks(corner)[0]]


def tunings(design):
    return [(d.mass_ratio, d.frequency_ratio, d.damping_ratio) for d in design.dampers]


@pytest.fixture(scope="module")
def design():
    with pytest.warns(InputWarning, match="opposite corner"):
        return design_eccentric(**GIVEN)


def test_the_papers_design_has_its_peaks():
    radius, omega = math.sqrt(J / M), math.sqrt(K / M)
    floor = Floor(TWIST / (K * radius**2), 5 / radius, 35 / radius)
    dampers = [Tuning(mu, g * w / omega, h) for (mu, g, h), w in zip(PRINTED, OMEGAS, strict=True)]
    for peaks in (floor.model(dampers).peaks(floor.output()).height, direct_peaks(PRINTED)):
        assert peaks == approx([20.06, 21.13, 21.70, 19.14], abs=0.01)


def test_minimax_beats_the_paper(design):
    found = [math.tau * design.sway_frequency, math.tau * design.twist_frequency]
    assert found == approx([1.988, 2.559], abs=5e-4)
    assert design.highest_peak <= 20.63
    assert direct_peaks(tunings(design)) == approx([design.highest_peak] * 4, rel=2e-4)
    # An independent search reached 20.63 here; the optimum is flat along the first damping ratio.
    (mu, gamma_1, h_1), (rest, gamma_2, h_2) = tunings(design)
    assert [gamma_1, gamma_2, h_2] == approx([0.9925, 0.9982, 0.0136], abs=3e-4)
    assert (mu, mu + rest) == approx((0.009455, 0.01), abs=5e-6)
    assert h_1 == approx(0.0580, abs=3e-3)


def test_both_corners(design):
    assert direct_peaks(tunings(design), -35).max() == approx(design.opposite_peak, rel=1e-3)
    both = design_eccentric(**GIVEN, both_corners=True)
    near, far = (direct_peaks(tunings(both), a).max() for a in (35, -35))
    assert [both.highest_peak, both.opposite_peak] == approx([near, far], rel=1e-3)
    assert near == approx(far, rel=1e-3)
    assert far < 0.7 * design.opposite_peak


def test_dampers_swap_modes_where_that_is_better():
    """With the softer mode in twist, a global search that kept them in place reached 23.64."""
    radius = math.sqrt(J / M)
    soft = {"twist_stiffness": 0.4416 * K * radius**2, "eccentricity": -0.4616 * radius}
    with pytest.warns(InputWarning, match="opposite corner"):
        design = design_eccentric(**GIVEN | soft | {"corner": 1.676 * radius, "mass_ratio": 0.0126})
    assert [damper.mode for damper in design.dampers] == ["twist", "sway"]
    assert design.curves.corner.max() == approx(design.highest_peak)
    assert design.highest_peak < 0.8 * 23.64


def test_tanks_slosh_at_their_frequency(design):
    with pytest.warns(InputWarning):
        fixed = design_eccentric(**GIVEN, tank_length=4.0)
    assert [d.tank_length for d in fixed.dampers] == [4.0, 4.0]
    assert [d.water_depth / d.tank_length for d in design.dampers] == approx([0.2, 0.2])
    for d in (*design.dampers, *fixed.dampers):
        wave = math.pi / d.tank_length
        omega = math.sqrt(9.80665 * wave * math.tanh(wave * d.water_depth))
        assert omega == approx(math.tau * d.frequency)
        assert 1000 * d.tank_length * d.water_depth * d.tank_width == approx(d.water_mass)
        # Housner's approximation of the sloshing share.
        half = d.tank_length / (2 * d.water_depth)
        assert d.mass / d.water_mass == approx(0.527 * half * math.tanh(1.58 / half), rel=0.03)


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        ({"tank_length": 6}, "bring `tank_length` below 4.7"),
        ({"eccentricity": 0}, "use the tmd method"),
        ({"inertia": J / 1000}, "check the units"),
    ],
)
def test_impossible_requests_say_what_to_change(change, advice):
    with pytest.raises(InputError, match=advice):
        design_eccentric(**GIVEN | change)
