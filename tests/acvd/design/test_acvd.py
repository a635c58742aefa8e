"""The ACVD against Nakai's printed designs and direct integration of its equations."""

import math

import numpy as np
import pytest
from pytest import approx

from acvd.design import design_acvd
from daq.errors import InputError, InputWarning

TOWER = {"mass": 743.8e3, "mass_ratio": 0.05, "period": 2.5}
UNIT = {"mass": 0.05, "mass_ratio": 0.05, "period": math.tau}  # a structure of unit m and k
P = np.linspace(1e-6, 8, 4001)


def sigmas(drift, mass, lower, upper, frame=0.0):
    """RMS of the structure and of three strokes, by quadrature. ``upper`` is complex."""
    z = np.zeros((len(P), 3, 3), complex)
    z[:, 0, 0] = drift**-2 + lower - P**2
    z[:, 1, 1], z[:, 2, 2] = lower + upper - frame * P**2, upper - mass * P**2
    z[:, 0, 1] = z[:, 1, 0] = -lower
    z[:, 1, 2] = z[:, 2, 1] = -upper
    x, frame_x, mass_x = np.linalg.solve(z, -np.array([1, frame, mass])).T
    outputs = np.array([x, frame_x - x, mass_x - frame_x, mass_x - x])
    return np.sqrt(np.trapezoid(np.abs(outputs) ** 2, P) / math.pi)


def ideal(mu, drift):
    return ((1 + mu) ** 3 * (4 - mu) / (4 * mu)) ** 0.25 * drift**1.5


@pytest.mark.parametrize(
    ("tonnes", "stiffnesses", "dampings"),
    [(743.8, [4466, 2233], [5243, 2102, 843]), (407.9, [2450, 1225], [2876, 1153, 462])],
)
def test_printed_designs(tonnes, stiffnesses, dampings):
    design = design_acvd(**TOWER | {"mass": tonnes * 1e3}, stiffness_ratio=0.5)
    found = [design.lower_stiffness, design.upper_stiffness, *(m.damping for m in design.modes)]
    assert np.array(found) / 1e3 == approx([*stiffnesses, *dampings], rel=3.5e-4, abs=0.5)
    assert [m.damping_ratio for m in design.modes] == approx([0.171, 0.288, 0.167], abs=5e-4)
    handovers = [2.5 * design.period_range ** (i / 3) for i in (1, 2, 3)]
    assert [m.serves_until for m in design.modes] == approx(handovers)
    always_open = design.modes[0].valve
    together = [always_open, *(1 / (1 / always_open + 1 / m.valve) for m in design.modes[1:])]
    assert together == approx(found[2:])


@pytest.mark.parametrize(("mu", "shortcut"), [(0.02, 0.54), (0.05, 0.50), (0.10, 0.44)])
def test_exact_ratio_and_shortcut(mu, shortcut):
    design = design_acvd(**TOWER | {"mass_ratio": mu}, period_range=1.66)
    assert round(design.shortcut_stiffness_ratio, 2) == shortcut
    # The layers' complex stiffness has the optimal damping ratio at two periods, 1.66 apart.
    g = np.geomspace(0.01, 100, 200_001)
    layers = 1 / (1 + 1 / (design.stiffness_ratio + 1j * g))
    enough = layers.imag / (2 * layers.real) >= math.sqrt(mu * (4 - mu) / (8 * (1 + mu) * (2 - mu)))
    assert math.sqrt(layers.real[enough][-1] / layers.real[enough][0]) == approx(1.66, abs=1e-3)


@pytest.mark.parametrize("frame", [0.0, 0.02])
def test_curves_and_losses_match_quadrature(frame):
    d = design_acvd(**UNIT, period_range=2.0, frame_mass=frame)
    drifts, ratios = d.curves.drift, []
    for i, drift in enumerate(drifts):
        upper = d.upper_stiffness + 1j * P * d.modes[3 * i // len(drifts)].damping
        expected = sigmas(drift, 0.05, d.lower_stiffness, upper, frame)
        strokes = (d.curves.stroke[key][i] for key in ("acvd_lower", "acvd_damper", "acvd"))
        assert [d.curves.response["acvd"][i], *strokes] == approx(expected, rel=2e-3)
        ratios.append(expected[0] / ideal(0.05, drift))
    assert d.curves.response["ideal"] == approx(ideal(0.05, drifts))
    (three,) = (loss for loss in d.losses if loss.modes == 3)
    assert [three.mean, three.worst] == approx([np.trapezoid(ratios, drifts), max(ratios)], 2e-3)


@pytest.mark.parametrize(("name", "count"), [("single", 1), ("dual", 2), ("quad", 4)])
def test_passive_rivals_match_quadrature(name, count):
    design = design_acvd(**UNIT, period_range=1.66)
    (rival,) = (r for r in design.comparison if r.damper == name)
    mu = 0.05 / count
    f = math.sqrt(1 - mu / 2) / (1 + mu) / np.linspace(1, 1.66, count)[:, None]
    h = rival.damping_factor * math.sqrt(mu * (4 - mu) / (8 * (1 + mu) * (2 - mu)))
    apparent = (mu / (1 - P**2 / (f * f + 2j * h * f * P))).sum(0)
    response = np.abs((1 + apparent) / (1 - P**2 * (1 + apparent)))
    sigma = math.sqrt(np.trapezoid(response**2, P) / math.pi)
    assert design.curves.response[name][0] == approx(sigma, rel=2e-3)
    assert design.comparison[0].mean < rival.mean


def test_frame_mass_correction():
    plain = design_acvd(**TOWER, stiffness_ratio=0.5)
    framed = {**TOWER, "stiffness_ratio": 0.5, "frame_mass": 0.4 * TOWER["mass"]}
    design = design_acvd(**framed)
    assert design.lower_stiffness == approx(1.4 * plain.lower_stiffness)
    assert design.upper_stiffness == approx(1.4 / 1.6 * plain.upper_stiffness)
    for mode, before, s in zip(design.modes, plain.modes, (1 / 6, 1 / 2, 5 / 6), strict=True):
        assert mode.damping == approx(before.damping * 0.58 ** (1 - s) * 0.86**s)
    with pytest.warns(InputWarning, match="frame_correction"):
        uncorrected = design_acvd(**framed, frame_correction="off")
    assert design.comparison[0].worst < uncorrected.comparison[0].worst
    light = design_acvd(**framed | {"frame_mass": 1e-4 * TOWER["mass"]})
    assert not light.frame_corrected
    for mode, before in zip(light.modes, plain.modes, strict=True):
        assert [mode.period, mode.damping_ratio] == approx(
            [before.period, before.damping_ratio], 1e-3
        )


def test_bearings():
    unit = TOWER | {"mass": 407.9e3, "stiffness_ratio": 0.5}
    b = design_acvd(**unit, bearing_diameter=0.75, mass_height=2.0, bearing_spacing=6.0).bearings
    assert b.stiffness == approx(618.3e3, abs=50)
    assert b.needed_stiffness == approx(612.5e3, abs=100)
    assert b.static_pressure == approx(2.26e6, abs=5e3)
    moment = 2450e3 * 0.5 * 2.0 + 4000e3 * 1.5
    loads = [b.overturning_moment, b.load_change_axis, b.load_change_diagonal]
    assert loads == approx([moment, moment / 12, moment / (6 * math.sqrt(2))], rel=2e-4)
    sized = design_acvd(**unit).bearings
    assert sized.diameter == approx(0.75 * math.sqrt(612.5 / 618.3), rel=2e-4)


def test_three_layers():
    """Appendix 4: better up to a drift of 2.2, with one damper first locked and then free."""
    design = design_acvd(
        mass=0.02, mass_ratio=0.02, period=math.tau, stiffness_ratio=0.25, three_layer=True
    )
    three, k = design.three_layer, design.lower_stiffness
    assert three.upper_stiffness == approx(0.5 * k)
    assert design.period_range == approx(2.2, abs=0.02)
    c = three.curves
    assert (c.three_layers < c.two_layers)[2:-2].all()

    def direct(drift):
        """The full three-layer model's least RMS for each first damper, from free to locked."""
        steps, p = np.geomspace(1e-3, 0.2, 40), P[:2500]
        first = 0.5 * k + 1j * p * np.array([0, *steps[::3], 1e6])[:, None, None]
        second = 0.5 * k + 1j * p * steps[:, None]
        apparent = 0.02 / (1 - 0.02 * p**2 * (1 / k + 1 / first + 1 / second))
        response = np.abs((1 + apparent) / (drift**-2 - p**2 * (1 + apparent)))
        return np.sqrt(np.trapezoid(response**2, p) / math.pi).min(-1)

    for i, best in ((10, -1), (32, 0)):
        sigma = direct(c.drift[i])
        assert [sigma.min(), sigma[best]] == approx([c.three_layers[i]] * 2, rel=0.01)
    # The source hands over at 1.66, where locked is still the better by 12%.
    free, *_, locked = direct(three.handover)
    assert free == approx(locked, rel=0.005)
    assert three.handover == approx(1.66, rel=0.05)


def test_scaling_gives_the_published_specimen():
    specimen = design_acvd(
        **TOWER, stiffness_ratio=0.5, frame_mass=73.1e3, specimen_mass=41.6e3, time_scale=0.5
    ).specimen
    assert [mode.damping for mode in specimen.modes] == approx([587e3, 235e3, 94e3], abs=500)
    assert specimen.frame_mass == approx(4.09e3, abs=5)
    assert specimen.lower_stiffness == approx(981.2e3, rel=0.02)  # as measured on the rubber
    assert [specimen.max_stroke, specimen.max_force] == approx([1.5 * 0.120, 1.5 * 75e3], rel=0.05)


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        ({"mass": -1.0}, "`mass` must be positive"),
        ({"mass": "743.8t"}, "`mass` must be a number"),
        ({"period": math.nan}, "`period` must be"),
        ({"mass_ratio": 5}, "write 5%"),
        ({"modes": 2.5}, "whole number"),
        ({"period_range": 0.8}, "must be above 1"),
        ({"period_range": 30}, "bring `period_range` below"),
        ({"period_range": None}, "give either"),
        ({"stiffness_ratio": 0.5}, "give either"),
        ({"period_range": None, "stiffness_ratio": 3}, "bring `stiffness_ratio` below 1.83"),
        ({"mass_height": 2}, "`bearing_spacing`"),
    ],
)
def test_impossible_requests_say_what_to_change(change, advice):
    with pytest.raises(InputError, match=advice):
        design_acvd(**TOWER | {"period_range": 1.66} | change)


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({"period_range": 1.2}, "shortcut"),
        ({"mass_ratio": 0.2}, "`mass_ratio` is 0.2, outside"),
        ({"bearing_diameter": 0.75}, "mistunes"),
        ({"mass_height": 3, "bearing_spacing": 3}, "tension"),
        ({"time_scale": 0.1}, "short for 100 Hz"),
    ],
)
def test_doubtful_requests_warn(change, warning):
    with pytest.warns(InputWarning, match=warning):
        design_acvd(**TOWER | {"period_range": 1.66} | change)
