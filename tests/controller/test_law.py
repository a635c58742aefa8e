"""The law against the specification's check values (after Nakai 2022) and against scipy."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from controller.damper import Damper
from controller.law.bare import BareLaw
from controller.law.settings import LawSettings

SPECIMEN = Damper(41.6e3, 981.2e3, 490.6e3, (587e3, 235e3, 94e3), frame_mass=4.09e3)
DT = 0.01


def law(accel, damper=SPECIMEN, **settings):
    return BareLaw([damper], LawSettings(**settings), DT).process(accel)


def wandering(seed, seconds=60):
    rng = np.random.default_rng(seed)
    frequency = np.repeat(rng.uniform(0.4, 0.8, seconds // 10), 1000)
    amplitude = np.repeat(rng.uniform(0.2, 2, seconds // 10), 1000)
    return amplitude * np.sin(2 * np.pi * np.cumsum(frequency) * DT)


@pytest.mark.parametrize(
    ("frequency", "expected"),
    [(0.45, (2938, 7782, 12821)), (0.57, (5797, 9814, 6924)), (0.70, (9782, 6224, 2471))],
)
def test_first_window_energies(frequency, expected):
    result = law(0.27 * np.sin(2 * np.pi * frequency * np.arange(1001) * DT))
    assert result.window_ends.tolist() == [1000]
    assert result.indices[0, 0] == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(
    ("frequency", "mode"), [(0.4, 2), (0.5, 2), (0.55, 1), (0.62, 1), (0.65, 0), (0.8, 0)]
)
def test_growing_sine_ends_in_the_mode_of_its_frequency(frequency, mode):
    t = np.arange(6000) * DT
    assert law(t * np.sin(2 * np.pi * frequency * t)).modes[-1, 0] == mode


def test_equivalent_oscillators():
    assert [1 / SPECIMEN.period(m) for m in range(3)] == pytest.approx(
        [0.708, 0.537, 0.461], rel=0.005
    )
    assert [SPECIMEN.damping_ratio(m) for m in range(3)] == pytest.approx(
        [0.170, 0.288, 0.168], rel=0.005
    )


def test_input_energy_of_a_later_window_is_absorbed_plus_stored_energy():
    accel = wandering(1, 20)
    t = np.arange(len(accel)) * DT
    filtered = signal.lsim(signal.butter(3, 2 * np.pi, analog=True), accel, t)[1][300:801]
    m, mf, k, ku = 41.6e3, 4.09e3, 981.2e3, 490.6e3
    result = law(accel, index="input-energy", window=5, memory=10)
    for mode, c in enumerate(SPECIMEN.dampings):
        mass, stiffness = np.diag([m, mf]), np.array([[ku, -ku], [-ku, k + ku]])
        forces = np.hstack([stiffness, [[c, -c], [-c, c]]])
        a = np.vstack([np.eye(2, 4, 2), -np.linalg.solve(mass, forces)])
        system = (a, [[0], [0], [-1], [-1]], np.eye(4), np.zeros((4, 1)))
        x = signal.lsim(system, filtered, t[:501])[1]
        absorbed = np.trapezoid(c * (x[:, 2] - x[:, 3]) ** 2, dx=DT)
        stored = (x[-1, :2] @ stiffness @ x[-1, :2] + x[-1, 2:] @ mass @ x[-1, 2:]) / 2
        assert result.indices[3, 0, mode] == pytest.approx(absorbed + stored, rel=0.002)


def test_no_frame_mass_is_the_limit_of_a_small_one():
    accel = wandering(2)
    none, small = (law(accel, replace(SPECIMEN, frame_mass=mf)) for mf in (0.0, 1.0))
    assert none.indices == pytest.approx(small.indices, rel=1e-3)


def test_a_fading_motion_does_not_switch_until_the_memory_allows():
    t = np.arange(6000) * DT
    accel = np.exp(-0.2 * t) * np.sin(2 * np.pi * np.where(t < 15, 0.75, 0.45) * t)
    assert law(accel).modes.max() == 0
    assert law(accel, memory=0).modes[-1, 0] == 2


def test_window_need_not_be_a_multiple_of_its_step():
    accel = wandering(3)
    sparse, dense = law(accel, window=7, window_step=3), law(accel, window=7, window_step=1)
    assert np.array_equal(sparse.indices, dense.indices[::3])


@given(st.integers(0, 1000), st.lists(st.integers(0, 6000), max_size=30))
def test_block_size_changes_nothing(seed, cuts):
    accel = wandering(seed)
    whole, cut = law(accel), BareLaw([SPECIMEN], LawSettings(), DT)
    parts = [cut.process(block) for block in np.split(accel, sorted(cuts))]
    for field in ("modes", "indices", "window_ends"):
        joined = np.concatenate([getattr(part, field) for part in parts])
        assert np.array_equal(joined, getattr(whole, field))


@given(st.integers(0, 1000), st.floats(-6, 6), st.sampled_from(["energy", "input-energy"]))
def test_amplitude_changes_no_decision(seed, exponent, index):
    accel = wandering(seed)
    assert np.array_equal(
        law(accel, index=index).modes, law(-accel * 10**exponent, index=index).modes
    )


def test_axes_are_independent():
    accel = np.column_stack([wandering(seed) for seed in range(3)])
    together = BareLaw([SPECIMEN] * 3, LawSettings(), DT).process(accel)
    for axis in range(3):
        assert np.array_equal(together.modes[:, axis], law(accel[:, axis]).modes[:, 0])
