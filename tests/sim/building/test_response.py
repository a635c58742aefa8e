import math
import platform
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

import acvd
from acvd.buildings import Control, roof_damper
from controller.law.bare import BareLaw
from daq.errors import InputError
from sim.building.builtin import TOWER30_ACVD, steel20, steel20_tmd
from sim.building.dampers import Acvd
from sim.building.model import Building
from sim.building.simulate import simulate
from sim.motions.motion import Motion
from tests.support.needs import peer


@pytest.fixture
def opensees():
    if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
        pytest.skip("OpenSeesPy is a peer only on Linux for x86-64")
    peer("openseespy.opensees")
    from benchmarks._opensees import run_opensees

    return run_opensees


def misfit(ours, theirs):
    return np.linalg.norm(ours - theirs) / np.linalg.norm(theirs)


def test_the_tower_has_the_published_periods_and_modal_mass(tower):
    assert tower.periods == pytest.approx([2.500, 0.943, 0.574], abs=6e-4)
    assert tower.modal_mass == pytest.approx(14_878e3, abs=1e3)


def test_the_steel_example_has_the_published_storeys_and_tmd():
    building, tmd = steel20(), steel20_tmd()
    k = np.array(building.stiffnesses)[[0, 9, 19]] / 1e6
    assert k == pytest.approx([3467.7, 2724.6, 330.3], rel=3e-4)
    assert k * building.damping_factor == pytest.approx([28.3, 22.2, 2.7], abs=0.05)
    assert building.mode_shape == pytest.approx(np.arange(1, 21) / 20)
    found = (tmd.mass * 9.80665, tmd.period, tmd.stiffness, tmd.damping)
    assert found == pytest.approx((4032e3, 1.318, 9.34e6, 0.398e6), rel=2e-3)


def test_a_step_load_gives_the_closed_form():
    omega, h = math.tau, 0.05
    step = Motion("step", 0.01, np.append(0, np.ones(500)))
    response = simulate(Building("one", (3.0,), (3 * omega**2,), h), step)
    t, damped = np.maximum(response.time - 0.005, 0), omega * math.sqrt(1 - h * h)
    decay = np.exp(-h * omega * t) * (np.cos(damped * t) + h * omega / damped * np.sin(damped * t))
    assert misfit(response.roof_disp, (decay - 1) / omega**2) < 2e-3


@pytest.mark.parametrize("frame_mass", [0.0, 0.01])
def test_an_acvd_with_one_mode_follows_its_state_space_model(waves, frame_mass):
    building = Building("one", (1.0,), (10.0,), 0.02)
    hardware = replace(
        TOWER30_ACVD, mass=0.05, lower_stiffness=0.5, upper_stiffness=0.25,
        dampings=(0.2,), frame_mass=frame_mass,
    )  # fmt: skip
    inner, drive = hardware.state_space(0)
    roof = np.array([-10.0, -10 * building.damping_factor, 0, 0.5, 0, 0])  # absolute acceleration
    a = np.vstack([np.eye(6)[1], roof, np.pad(inner, ((0, 0), (2, 0))) + np.outer(drive, roof)])
    ground = Motion("short", 0.01, waves[0].accel[:3000])
    system = (a, -np.eye(6)[:, [1]], np.eye(6)[[0, 2]], np.zeros((2, 1)))
    exact = signal.lsim(system, ground.accel, ground.time)[1]
    response = simulate(building, ground, Acvd(hardware, roof_damper("acvd", building).law))
    assert misfit(response.roof_disp, exact[:, 0]) < 2e-3
    assert misfit(response.stroke, exact[:, 1]) < 2e-3


@pytest.mark.parametrize("name", ["none", "dual"])
def test_the_elastic_tower_agrees_with_opensees(opensees, tower, waves, name):
    motion, tmds = waves[0].scaled(0.08), roof_damper(name, tower)
    response = simulate(tower, motion, tmds)
    assert response.final_period == pytest.approx(tower.period)
    assert misfit(response.roof_disp, opensees(tower, motion, tmds).roof_disp) < 0.01


def test_the_cracking_tower_is_near_opensees_nearest_material(opensees, tower, waves):
    ours, theirs = simulate(tower, waves[0]), opensees(tower, waves[0]).roof_disp
    assert ours.final_period > 3.7
    assert ours.roof_peak == pytest.approx(np.abs(theirs).max(), rel=0.1)
    assert ours.roof_disp.std() == pytest.approx(theirs.std(), rel=0.15)


@pytest.mark.parametrize("scale", [0.2, 1.5])
@pytest.mark.parametrize("name", ["none", "single", "dual", "acvd", "ideal"])
def test_halving_the_step_changes_little_and_energy_balances(tower, waves, name, scale):
    motion, damper = waves[1].scaled(scale), roof_damper(name, tower)
    coarse, fine = (simulate(tower, motion, damper, step=step) for step in (None, 0.005))
    assert not np.array_equal(coarse.roof_disp, fine.roof_disp)
    for key in ("roof_peak", "roof_rms", "stroke_peak", "force_peak", "final_period"):
        assert getattr(coarse, key) == pytest.approx(getattr(fine, key), rel=0.01)
    assert coarse.energy.input > 0
    assert coarse.energy.imbalance < 0.01


def test_the_equivalent_period_is_that_of_the_secant_stiffnesses(tower, waves):
    one = replace(
        tower, masses=(1e7,), stiffnesses=(1e8,), takeda=replace(tower.takeda, yield_shears=(1e7,))
    )
    response = simulate(one, waves[0])
    peaks = np.array([response.roof_disp.max(), -response.roof_disp.min()])
    yield_drift = 0.1 / 0.33
    skeleton = [0, 0.1 / 3, yield_drift, yield_drift + 10], [0, 1e7 / 3, 1e7, 2e7]
    secant = np.interp(peaks, *skeleton).sum() / peaks.sum()
    assert response.final_period == pytest.approx(math.tau * math.sqrt(1e7 / secant), rel=1e-3)


def test_rms_leaves_out_the_quiet_ends(tower, waves):
    response = simulate(tower, waves[0])
    power = np.cumsum(waves[0].accel ** 2) / np.sum(waves[0].accel ** 2)
    strong = response.roof_disp[(power >= 0.01) & (power <= 0.99)]
    assert response.roof_rms == pytest.approx(np.sqrt(np.mean(strong**2)), rel=1e-3)


@pytest.mark.parametrize("law", ["energy", "input-energy"])
def test_the_roof_is_controlled_by_the_rigs_own_law(tower, waves, law):
    acvd = roof_damper("acvd", tower, control=Control(law=law))
    response = simulate(tower, waves[0], acvd)
    running = np.append(np.zeros(2000), response.roof_accel)
    decisions = BareLaw([acvd.damper], acvd.law, 0.01).process(running).modes[2000:, 0]
    assert response.switches > 0
    assert np.array_equal(response.modes, decisions)


def test_a_record_that_starts_off_zero_starts_in_the_stiffest_mode(tower, waves):
    motion = Motion("abrupt", 0.01, waves[0].accel[1000:2000])
    assert not simulate(tower, motion, roof_damper("acvd", tower)).modes[:200].any()


def test_a_scaled_building_sways_in_proportion(tower, waves):
    small = simulate(tower.scaled(0.1, 0.25, 0.5), waves[0].scaled(0.25, 0.5))
    assert small.roof_peak == pytest.approx(simulate(tower, waves[0]).roof_peak / 16, rel=1e-3)


def test_runaway_input_is_refused(tower, waves):
    with pytest.raises(InputError, match="overflowed"):
        simulate(tower, acvd.Motion("huge", waves[0].dt, waves[0].accel * 1e300))
    with pytest.raises(InputError, match="too many steps"):
        simulate(tower, waves[0], step=1e-7)
