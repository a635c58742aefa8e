"""The simulated rig against the linear model's published figures and closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from acvd.rig.load import load_rig
from sim.rig.mechanics import Mechanics
from sim.rig.rig import SimulatedRig
from sim.rig.specimen import SIGNALS
from tests.support.ni import changed

RIG = load_rig()
SPECIMEN = RIG.specimen_of("x")
TIME = np.arange(4000) / 100


def transmissibility(specimen, damping):
    """From the response to a pulse."""
    pulse = np.zeros(2**16)
    pulse[1] = 1
    response = Mechanics(specimen, 0.01).move(pulse, np.full(len(pulse), damping))
    spectrum = np.fft.rfft(response[:, SIGNALS.index("mass_accel")])
    return np.fft.rfftfreq(len(pulse), 0.01), np.abs(spectrum)


@pytest.mark.parametrize(
    ("rubber", "mode", "frequency", "height"),
    [
        *[(0, 0, 0.704, 3.57), (0, 1, 0.540, 2.15), (0, 2, 0.450, 3.33)],
        *[(1, 0, 0.688, 2.93), (1, 1, 0.530, 2.04), (1, 2, 0.446, 2.99)],
    ],
)
def test_the_linear_peaks(rubber, mode, frequency, height):
    linear = replace(SPECIMEN, friction=0, rubber_beta=rubber * SPECIMEN.rubber_beta)
    frequencies, gains = transmissibility(linear, linear.damper.dampings[mode])
    assert (frequencies[gains.argmax()], gains.max()) == pytest.approx((frequency, height), 0.005)


@pytest.mark.parametrize(
    ("mode", "frequency", "ratio"), [(0, 0.708, 0.170), (1, 0.537, 0.288), (2, 0.461, 0.168)]
)
def test_the_equivalent_oscillators(mode, frequency, ratio):
    damper = SPECIMEN.damper
    found = 1 / damper.period(mode), damper.damping_ratio(mode)
    assert found == pytest.approx((frequency, ratio), rel=0.005)


def force_under(specimen, stroke, damping):
    out = Mechanics(specimen, 0.01).move(stroke, np.full(len(stroke), damping), "stroke")
    return out[:, SIGNALS.index("damper_force")]


def test_a_maxwell_damper_has_its_closed_form_force():
    c, k, omega = 587e3, 2e6, 2.5
    specimen = replace(SPECIMEN, friction=0, series_stiffness=k)
    force = force_under(specimen, 0.04 * np.sin(omega * TIME), c)
    expected = 0.04 * c * omega / np.hypot(1, c * omega / k)
    assert force[2000:].max() == pytest.approx(expected, rel=0.005)


def test_friction_adds_to_the_viscous_force():
    assert force_under(SPECIMEN, 0.01 * TIME, 94e3)[-1] == pytest.approx(94e3 * 0.01 + 500)


def test_valves_lag_and_the_damper_is_built_off_its_design():
    rig = changed(RIG, {"simulation.noise": 0, "simulation.build_errors": {"y": {"A": "15 %"}}})
    plant = SimulatedRig(rig.setup(), 100)
    plant.write([False, True] * 2)
    volts = plant.advance(np.c_[0.05 * TIME[1:51], 0.05 * TIME[1:51]], "stroke")
    signals = dict(zip(rig.calibration.names, rig.calibration.signals(volts, 0).T, strict=True))
    assert (signals["valve_v3_x"] > 12).tolist() == [False] * 5 + [True] * 45
    assert signals["damper_force_x"][4] == pytest.approx(94e3 * 0.05 + 500, rel=0.002)
    assert signals["damper_force_x"][-1] == pytest.approx(587e3 * 0.05 + 500, rel=0.002)
    assert signals["damper_force_y"][-1] == pytest.approx(1.15 * 587e3 * 0.05 + 500, rel=0.002)


def test_the_control_sensor_has_12_bits_and_clips_at_its_rails():
    accel = 20 * np.sin(20 * TIME[:300])
    volts = SimulatedRig(RIG.setup(), 100).advance(np.c_[accel, accel])[:, 0]
    assert (volts.min(), volts.max()) == (0, 5)
    codes = volts / 5 * 4096
    np.testing.assert_allclose(codes, codes.round(), atol=1e-3)


def test_noise_follows_its_seed():
    def noise(seed):
        rig = changed(RIG, {"simulation.seed": seed})
        return SimulatedRig(rig.setup(), 100).advance(np.zeros((50, 2)))

    assert np.array_equal(noise(1), noise(1)) and not np.array_equal(noise(1), noise(2))
