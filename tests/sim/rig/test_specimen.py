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


def test_a_power_law_with_a_relief_valve_has_its_closed_form_force():
    for exponent in (0.4, 1, 1.8):
        specimen = replace(SPECIMEN, velocity_exponent=exponent, series_stiffness=30e6)
        oil = 587e3 * 0.1 * (0.03 / 0.1) ** exponent
        assert force_under(specimen, 0.03 * TIME, 587e3)[-1] == pytest.approx(oil + 500)
        # At the same force, a valve that opened 4 kN earlier passes 0.2 m/s more.
        relieved = replace(specimen, relief_force=oil - 4e3, relief_damping=20e3)
        assert force_under(relieved, -0.23 * TIME, 587e3)[-1] == pytest.approx(-oil - 500)


def test_backlash_takes_up_twice_its_size_at_each_reversal():
    stroke = 0.01 * (2 - np.abs(TIME[:400] - 2))  # 0.1 mm a sample, out and back
    force = force_under(replace(SPECIMEN, backlash=0.00105), stroke, 94e3)
    assert np.flatnonzero(force == 0).tolist()[:31] == [*range(11), *range(201, 221)]
    assert force[230] == pytest.approx(-94e3 * 0.01 - 500)


def test_a_valve_ramps_its_opening():
    mechanics = Mechanics(replace(SPECIMEN, friction=0, valve_ramp=0.2), 0.01)
    out = mechanics.move(0.01 * TIME[:50], np.repeat([587e3, 94e3], [10, 40]), "stroke")
    expected = np.interp(np.arange(1, 50), [9, 29], [1 / 587e3, 1 / 94e3])
    assert 0.01 / out[1:, SIGNALS.index("damper_force")] == pytest.approx(expected)


@pytest.mark.parametrize("frame_mass", [0, 4090])
def test_hysteretic_rubber_has_its_stiffness_and_damping_at_its_amplitude(frame_mass):
    damper = replace(SPECIMEN.damper, frame_mass=frame_mass)
    specimen = replace(SPECIMEN, damper=damper, rubber_beta=0, rubber_hysteresis=0.05)
    load = (damper.mass + frame_mass) * np.sin(2 * np.pi * np.arange(30_000) / 10_000)  # slowly

    def loop(amplitude):
        accel = -amplitude * damper.lower_stiffness / load.max() ** 2 * load
        out = Mechanics(specimen, 0.01).move(accel, np.full(len(accel), 94e3))[20_000:]
        return out[:, SIGNALS.index("frame_disp")], -load.max() * accel[20_000:]

    travel, force = loop(0.025)
    assert np.ptp(travel) / 2 == pytest.approx(0.025, rel=0.005)
    ratio = np.trapezoid(force, travel) / (2 * np.pi * force.max() * 0.025)
    assert ratio == pytest.approx(0.05, rel=0.03)
    assert np.ptp(loop(0.002)[0]) / 2 < 0.002 / 1.4  # stiffer at small strain


def sensed(changes, accel, blocks=1):
    rig = changed(RIG, {"simulation.noise": 0} | changes)
    plant = SimulatedRig(rig.setup(), 1000)
    volts = np.vstack([plant.advance(b) for b in np.array_split(np.c_[accel, accel], blocks)])
    return dict(zip(rig.calibration.names, rig.calibration.signals(volts, 0).T, strict=True))


def test_a_sensor_is_late_hums_and_drifts_as_it_is_told():
    t = np.arange(2000) / 1000
    flaws = {"delay": "12.5 ms", "gain_error": "-30 %"}, {"hum": "1 %", "drift": "6 %"}
    given = {"simulation.sensors": {"table_ref_x": flaws[0], "servo": flaws[1]}}
    found = sensed(given | {"simulation.mains": 60}, np.sin(9 * t), 7)
    assert found["table_ref_x"][13:] == pytest.approx(0.7 * np.sin(9 * (t - 0.0125))[13:], abs=1e-3)
    basis = np.c_[np.sin(120 * np.pi * t), np.cos(120 * np.pi * t), t / 60]
    *hum, drift = np.linalg.lstsq(basis, (found["table_ref_y"] - np.sin(9 * t)) / 19.6133)[0]
    assert (np.hypot(*hum), drift) == pytest.approx((0.01, 0.06), rel=0.01)


def test_spikes_and_dropouts_come_at_their_rates_whatever_the_blocks():
    flaws = {"mass_disp_1_x": {"spikes": "5 Hz"}, "mass_disp_2_x": {"dropouts": "2 Hz"}}
    found, again = (sensed({"simulation.sensors": flaws}, np.zeros(60_000), n) for n in (1, 97))
    assert np.array_equal(found["mass_disp_x"], again["mass_disp_x"])
    assert np.count_nonzero(found["mass_disp_1_x"]) == pytest.approx(300, rel=0.2)
    lengths = np.diff(np.flatnonzero(np.diff(found["mass_disp_2_x"] == 0.3, prepend=False)))[::2]
    assert len(lengths) == pytest.approx(120, rel=0.3) and np.median(lengths) == pytest.approx(
        25, abs=6
    )


def test_a_quiet_input_holds_one_code():
    quiet = {"simulation.noise": 1, "simulation.sensors": {"table_accel_x": {"quiet": True}}}
    found = sensed(quiet, np.zeros(3000))
    assert np.ptp(found["table_accel_x"]) == 0 < np.ptp(found["table_accel_y"])


@pytest.mark.parametrize(
    ("fault", "rows", "reading"),
    [
        ({"kind": "spike"}, 1, 19.6133),
        ({"kind": "spike", "value": 3}, 1, 4),
        ({"kind": "dropout"}, 50, 19.6133),
        ({"kind": "dead"}, 200, 0),
        ({"kind": "gain", "value": 2, "duration": 0.1}, 100, 2),
    ],
)
def test_a_sensors_fault_reads_and_lasts_as_stated(fault, rows, reading):
    found = sensed({"simulation.faults": [fault | {"target": "table_ref_x"}]}, np.ones(200))
    assert found["table_ref_x"] == pytest.approx([reading] * rows + [1] * (200 - rows), abs=1e-3)


def test_the_oil_can_lag_its_voltage_and_the_specimen_differ_from_its_design():
    built = {"simulation.oil_lag": 0.2, "simulation.specimen": {"friction": "2 kN"}}
    rig = changed(RIG, {"simulation.noise": 0} | built)
    plant = SimulatedRig(rig.setup(), 100)
    plant.write([False, True] * 2)
    volts = plant.advance(np.c_[0.05 * TIME[1:51], 0.05 * TIME[1:51]], "stroke")
    signals = dict(zip(rig.calibration.names, rig.calibration.signals(volts, 0).T, strict=True))
    assert (signals["valve_v3_x"] > 12).argmax() == 5 and rig.specimen_of("x").friction == 500
    expected = np.repeat([94e3, 587e3], 25) * 0.05 + 2000
    assert signals["damper_force_x"] == pytest.approx(expected, rel=0.002)
