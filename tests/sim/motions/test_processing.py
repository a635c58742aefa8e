"""Resampling, corrections and the table's demand, against closed forms."""

import numpy as np
import pytest

from daq.errors import InputError
from daq.integrate import integrate
from daq.readers import read_file
from sim.motions.correct import correct_baseline, filtered, trimmed
from sim.motions.drive import write_drive
from sim.motions.load import load_motion
from sim.motions.motion import Motion
from sim.motions.table import TableLimits, table_demand


def sine(frequency, dt, duration=20):
    return Motion("sine", dt, np.sin(2 * np.pi * frequency * np.arange(duration / dt + 1) * dt))


def middle(values):
    return values[len(values) // 4 : -len(values) // 4]


def packet(period, duration=300, dt=0.01):
    """A motion whose displacement is 0.2 m × sin⁴(πt/duration) × cos(ωt), and that displacement."""
    time = np.arange(round(duration / dt) + 1) * dt
    omega, slow = 2 * np.pi / period, 2 * np.pi / duration
    terms = [(3 / 8, 0), (-1 / 4, 1), (-1 / 4, -1), (1 / 16, 2), (1 / 16, -2)]
    waves = [(0.2 * a * np.cos((omega + k * slow) * time), omega + k * slow) for a, k in terms]
    return Motion("packet", dt, -sum(x * w**2 for x, w in waves)), sum(x for x, _ in waves)


@pytest.mark.parametrize(
    ("dt", "new_dt"),
    [(0.05, 0.001), (0.02, 0.01), (0.001, 0.01), (0.000977, 0.01), (0.01, 1 / 256)],
)
def test_resampling_keeps_amplitude_and_timing(dt, new_dt):
    frequency = 0.4 / max(dt, new_dt)
    motion = sine(frequency, dt).resampled(new_dt)
    assert abs(middle(motion.accel - np.sin(2 * np.pi * frequency * motion.time))).max() < 2e-4


@pytest.mark.parametrize("frequency", [50.5, 99, 301])
def test_resampling_does_not_alias(frequency):
    assert abs(middle(sine(frequency, 0.001).resampled(0.01).accel)).max() < 1e-4


@pytest.mark.parametrize("period", [5, 10, 20])
@pytest.mark.parametrize(
    "correct",
    [
        correct_baseline,
        lambda motion: filtered(motion, highpass=0.02),
        lambda motion: correct_baseline(filtered(motion, lowpass=10).resampled(1 / 256)),
    ],
)
def test_long_periods_survive_in_300_s(correct, period):
    motion, displacement = packet(period)
    result = correct(Motion("offset", motion.dt, motion.accel + 0.05))
    velocity, found = integrate(result.accel, result.dt)
    assert abs(found - np.interp(result.time, motion.time, displacement)).max() < 0.002 * 0.2
    assert (velocity[-1], found[-1]) == pytest.approx((0, 0), abs=1e-8)


@pytest.mark.parametrize("frequency", [1, 2, 4])
def test_filters_have_butterworth_s_gain_and_no_lag(frequency):
    motion = sine(frequency, 0.001)
    for kind, power in (("lowpass", 8), ("highpass", -8)):
        gain = 1 / (1 + (frequency / 2) ** power)
        result = filtered(motion, **{kind: 2})
        assert abs(middle(result.accel - gain * motion.accel)).max() < 1e-4


def test_mean_and_line_are_removed():
    ramp = Motion("ramp", 0.01, np.linspace(1, 3, 201))
    assert correct_baseline(ramp, "mean").accel == pytest.approx(np.linspace(-1, 1, 201))
    assert correct_baseline(ramp, "linear").peak < 1e-12


def test_trimming():
    ramp = Motion("ramp", 0.5, np.arange(10))
    assert trimmed(ramp, 1, 2.5).accel.tolist() == [2, 3, 4, 5]
    with pytest.raises(InputError, match="`start`"):
        trimmed(ramp, 5)


def test_table_demand():
    motion, _ = packet(2, duration=60)
    demand = table_demand(motion, TableLimits(0.1, 1.0, 10.0))
    peaks = [0.2, 0.2 * np.pi, 0.2 * np.pi**2]
    assert [item.peak for item in demand.demands] == pytest.approx(peaks, rel=0.003)
    assert [item.exceeded for item in demand.demands] == [True, False, False]
    assert demand.largest_scale == pytest.approx(0.5, rel=0.003)


@pytest.mark.parametrize("name", ["drive.csv", "drive.at2"])
def test_a_drive_file_reads_back_and_is_never_overwritten(tmp_path, name):
    motion = sine(1.3, 1 / 256, duration=2)
    write_drive(tmp_path / name, motion)
    with pytest.raises(InputError, match="exists"):
        write_drive(tmp_path / name, motion.scaled(2))
    found = load_motion(tmp_path / name)
    assert found.dt == motion.dt
    assert found.accel == pytest.approx(motion.accel, abs=1e-7)


def test_a_displacement_drive_in_volts(tmp_path):
    motion, displacement = packet(2, duration=20)
    write_drive(tmp_path / "drive.txt", motion, signal="displacement", unit="25 mm")
    assert np.loadtxt(tmp_path / "drive.txt") == pytest.approx(displacement / 0.025, abs=0.003)
    assert read_file(tmp_path / "drive.txt").channels[0].unit is None
