"""The shared linear model, against direct solutions and closed forms."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import odeint, quad

from acvd.design.core.linear import LinearModel, Link
from acvd.design.core.optimise import minimax


def chain(middle_mass):
    links = [Link((1, 0, 0), 2.0, 0.05), Link((-1, 1, 0), 0.3), Link((0, -1, 1), 0.1, 0.08)]
    return LinearModel([1.5, middle_mass, 0.1], links)


def direct(middle_mass, p):
    m = np.diag([1.5, middle_mass, 0.1])
    k = np.array([[2.3, -0.3, 0], [-0.3, 0.4, -0.1], [0, -0.1, 0.1]])
    c = np.array([[0.05, 0, 0], [0, 0.08, -0.08], [0, -0.08, 0.08]])
    return np.linalg.solve(k + 1j * p * c - p * p * m, -m.diagonal())


@pytest.mark.parametrize("middle_mass", [0.0, 0.02])
def test_response_and_rms_match_the_equations_of_motion(middle_mass):
    model, output, omegas = chain(middle_mass), np.array([0, -1, 1]), np.linspace(0.1, 6, 40)
    expected = [direct(middle_mass, p) @ output for p in omegas]
    assert model.frequency_response(output, omegas) == approx(expected, rel=1e-9)
    area = quad(lambda p: abs(direct(middle_mass, p) @ output) ** 2, 0, 200, points=[1, 2, 5])[0]
    assert model.rms([output]) == approx([math.sqrt(area / math.pi)], rel=1e-5)


@pytest.mark.parametrize("h", [1e-4, 0.02, 0.3])
def test_one_mass_matches_its_closed_forms(h):
    model = LinearModel([1.0], [Link([1], 9.0, 6 * h)], [1])
    assert model.peaks([1]).height == approx([1 / (18 * h * math.sqrt(1 - h * h))], rel=1e-7)
    assert model.modes()[0] == approx([3])
    assert model.modal_damping() == approx([h])
    time = np.linspace(0, 5, 50)
    expected = odeint(lambda s, t: (s[1], math.sin(2 * t) - 9 * s[0] - 6 * h * s[1]), [0, 0], time)
    assert np.hstack(model.sine_history(2, time)) == approx(expected, abs=1e-6)


def test_a_family_of_models_is_solved_together():
    k, c = np.array([[1.0], [4.0]]), np.array([0.1, 0.2, 0.4])
    assert LinearModel([1.0], [Link([1], k, c)]).rms([[1]])[..., 0] == approx((2 * k * c) ** -0.5)


def test_minimax_finds_the_chebyshev_line():
    """The best line for x² on [0, 1] is x − 1/8."""
    x = np.linspace(0, 1, 21)

    def errors(lines):
        error = x * x - lines[:, :1] * x - lines[:, 1:]
        return np.hstack([error, -error])

    assert minimax(errors, [0, 0], [(-3, 3)] * 2) == approx([1, -0.125], abs=1e-6)
