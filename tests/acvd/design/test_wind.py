"""The wind TMD against the example of Koba, Nitta and Hosomi, and a brute-force solution."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx

from acvd.design import design_wind
from daq.errors import InputError, InputWarning

TF = 9806.65
TOWER = {
    "frequency": 0.5,
    "structure_decrement": 0.01,
    "target_acceleration": 0.5,
    "stroke_limit": 0.5,
    "fit_slope": -4,
    "fit_intercept": -6,
    "modal_mass": 10.3 * TF,
}
PRINTED = {"mass_ratio": 0.0048, "frequency_ratio": 0.995, "tmd_decrement": 0.450}


def direct(mu, alpha, delta):
    """The equivalent decrement and the stroke, from the transfer functions on a fine grid."""
    p = np.linspace(0.85, 1.15, 1501)
    link = alpha**2 + 1j * delta / math.pi * alpha * p
    sway = 1 / (1 + 0.01j / math.pi * p - p * p * (1 + mu * link / (link - p * p)))
    highest = np.abs(sway).max()
    stroke = np.abs(sway * p * p / (link - p * p)).max()
    return math.pi / highest, stroke / highest * 1e-6 * (math.pi / highest) ** -4


def worst(mu, alpha, delta, steps=(-1, -0.5, 0, 0.5, 1)):
    box = itertools.product(steps, repeat=3)
    found = np.array(
        [direct(mu * (1 + i / 20), alpha * (1 + j / 20), delta * (1 + 0.15 * k)) for i, j, k in box]
    )
    return found[:, 0].min(), found[:, 1].max()


def test_printed_design():
    design = design_wind(**TOWER, **PRINTED)
    assert design.feasible
    assert design.target_amplitude == approx(0.0507, abs=5e-5)
    assert design.required_decrement == approx(0.0666, abs=1e-4)
    assert design.worst_decrement == approx(0.0674, abs=1e-4)  # printed: 0.0672
    assert design.worst_stroke == approx(0.252, abs=0.002)  # printed: 0.254
    assert [design.worst_decrement, design.worst_stroke] == approx(worst(*PRINTED.values()), 1e-3)
    tmd = design.tmd
    hardware = [tmd.mass / 1000, tmd.stiffness / TF, tmd.damping / TF]
    assert hardware == approx([0.485, 0.484, 0.0222], rel=3e-3)
    for end in (design.least_tmd_decrement, design.greatest_tmd_decrement):
        corners = itertools.product((0.95, 1.05), repeat=2)
        least = min(direct(0.0048 * i, 0.995 * j, end)[0] for i, j in corners)
        assert least == approx(design.required_decrement, rel=2e-3)
    c = design.curves
    both = [direct(0.0048 * i, c.frequency_ratio[15], c.tmd_decrement[20]) for i in (0.95, 1.05)]
    assert [c.equivalent_decrement[20, 15], c.stroke[20, 15]] == approx(both[0], rel=1e-3)


def test_printed_range_of_the_decrement():
    """0.450 ± 0.156, read from a map at the nominal mass."""
    design = design_wind(**TOWER, **PRINTED, mass_tolerance=0)
    ends = [design.least_tmd_decrement, design.greatest_tmd_decrement]
    assert ends == approx([0.450 - 0.156, 0.450 + 0.156], abs=0.003)


@pytest.mark.parametrize("limit", [0.5, 0.15])
def test_least_mass_works_and_less_does_not(limit):
    d = design_wind(**TOWER | {"stroke_limit": limit})
    decrement, stroke = worst(d.mass_ratio, d.frequency_ratio, d.tmd_decrement)
    assert d.feasible and decrement >= d.required_decrement and stroke <= limit
    assert (d.mass_ratio < PRINTED["mass_ratio"]) == (limit == 0.5)
    alphas, deltas = np.linspace(0.985, 1.005, 9), np.linspace(0.3, 0.8, 11)
    for alpha, delta in itertools.product(alphas, deltas):
        decrement, stroke = worst(0.98 * d.mass_ratio, alpha, delta, (-1, 1))
        assert decrement < d.required_decrement or stroke > limit


def test_nodal_masses_in_any_normalisation():
    nodal = TOWER | PRINTED | {"modal_mass": None, "nodal_masses": [80e3, 60e3, 40e3]}
    modal_mass = 80e3 / 16 + 60e3 / 4 + 40e3
    top = design_wind(**nodal, mode_shape=[0.25, 0.5, 1])
    lower = design_wind(**nodal, mode_shape=[-2, -4, -8], tmd_node=2)
    assert [top.modal_mass, lower.modal_mass] == approx([modal_mass] * 2)
    assert [top.tmd.mass, lower.tmd.mass] == approx([0.0048 * modal_mass, 0.0192 * modal_mass])
    assert lower.worst_stroke == approx(top.worst_stroke / 2)


def test_a_box_that_does_not_fit_warns_with_a_remedy():
    with pytest.warns(InputWarning, match="use a `mass_ratio` of 0.0046"):
        assert not design_wind(**TOWER, mass_ratio=0.004).feasible


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        ({"mass_ratio": 1e-4}, "empty at a mass ratio of 0.0001: use a `mass_ratio` of 0.0046"),
        ({"target_acceleration": 1e-7}, "empty.*Raise `target_acceleration`"),
        ({"structure_decrement": 0.1}, "needs no TMD"),
        ({"nodal_masses": [1, 2], "mode_shape": [1, 2]}, "give either"),
        ({"modal_mass": None, "nodal_masses": [1, 2], "mode_shape": [1]}, "has 2 values"),
    ],
)
def test_impossible_requests_say_what_to_change(change, advice):
    with pytest.raises(InputError, match=advice):
        design_wind(**TOWER | change)
