"""The predictive law on the simulated tower."""

import numpy as np
import pytest

from acvd.buildings import Building, Control, roof_damper, simulate, sweep
from controller.predictive import kernel
from controller.predictive.build import PERIODS, build_predictive
from controller.predictive.settings import PredictiveSettings
from sim.building.builtin import TOWER30_ACVD
from sim.motions.motion import Motion

WEIGHT = TOWER30_ACVD.mass * 9.80665


def predictive(tower, **settings):
    return roof_damper("acvd", tower, control=Control(law="predictive", **settings))


def test_it_closes_half_the_gap_to_the_ideal_within_its_limits(tower, waves):
    controls = [Control()] + [Control(law="predictive", period=2.5 * f) for f in (1, 0.85, 1.15)]
    result = sweep(tower, waves, ["acvd", "ideal"], scales=(0.2, 0.6, 1, 1.5), controls=controls)
    published, *ours, ideal = result.values("rms_ratio").mean(axis=0).T
    for ratios in ours:
        assert (published - ratios).mean() > 0.5 * (published - ideal).mean() > 0
        assert (ratios - published).max() < 0.01
    assert result.values("force_peak")[:, :3, 1:4].max() < 0.4 * WEIGHT
    assert result.values("switches").max() <= 2 * 120


@pytest.mark.parametrize("rate", [0.2, 0.5])
def test_the_switch_rate_is_a_setting(tower, waves, rate):
    assert simulate(tower, waves[0], predictive(tower)).switches > 120 * 0.6
    modes = simulate(tower, waves[0], predictive(tower, switch_rate=rate)).modes
    so_far = np.cumsum(np.diff(modes) != 0)
    assert so_far[-1] > 60 * rate
    assert (so_far <= 1 + rate * 0.01 * np.arange(2, len(modes) + 1)).all()


def test_the_force_limit_is_a_setting(tower, waves):
    free, held = (
        max(simulate(tower, wave, predictive(tower, force_limit=f)).force_peak for wave in waves)
        for f in (1.0, 0.2)
    )
    assert held < 0.2 * WEIGHT < free


def test_a_valve_finishes_its_travel_before_the_next_command(tower, waves):
    modes = simulate(tower, waves[0], predictive(tower, valve_lag=0.3)).modes
    assert np.diff(np.flatnonzero(np.diff(modes))).min() >= 30


def test_it_is_causal(tower, waves):
    changed = Motion("changed", 0.01, np.append(waves[0].accel[:3000], waves[1].accel[3000:]))
    first, second = (simulate(tower, m, predictive(tower)).modes for m in (waves[0], changed))
    assert np.array_equal(first[:3000], second[:3000])
    assert not np.array_equal(first, second)


@pytest.mark.parametrize("noise", [1, 5])
def test_noise_alone_does_not_work_the_valves(tower, waves, noise):
    assert simulate(tower, waves[0].scaled(1e-6), predictive(tower, noise=noise)).switches == 0


@pytest.mark.parametrize("period", [2.5, 4.0])
def test_it_finds_the_buildings_period(tower, waves, period):
    softer = tuple(k * (2.5 / period) ** 2 for k in tower.stiffnesses)
    roof = simulate(Building("linear", tower.masses, softer, 0.05), waves[0]).roof_accel
    model, state = build_predictive([TOWER30_ACVD], PredictiveSettings(2.5), 0.01)
    found = []
    for accel in roof[:6000]:
        kernel.step(model, state, 0, accel, 0.0, 0.0, 0.0, False)
        found.append(2.5 * PERIODS[state.period[0]])
    assert np.median(found[2000:]) == pytest.approx(period, rel=0.1)
