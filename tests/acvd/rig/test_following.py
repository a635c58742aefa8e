"""The following trip, on simulated tables and on a real one's recording."""

import numpy as np
import pytest

from acvd.experiments.signal import at_rest
from acvd.rig.following import Follower, band_taps, expectations
from benchmarks._table import TABLES, fitted, motions_in, shaken, table_rig, trip
from benchmarks.following import FAULTS, strong_shaking
from daq.backend import DeviceInfo
from daq.drive import Drive
from sim.rig.settings import Fault
from tests.support.ni import changed
from tests.support.shared import DATA, EL_CENTRO, needs_data

RIG = table_rig()
WORDS = {
    "gain 0.5": "does not follow in x",
    "gain 2": "does not follow in x",
    "wrong sign": "does not follow in x",
    "dead": "does not follow in x",
    "crossed": "moves in y, which should be still",
}


def cosine(frequency, amplitude, seconds=6.0, rig=RIG):
    time = np.arange(0, seconds, 0.001)
    wave = amplitude * np.cos(2 * np.pi * frequency * time)
    return at_rest(Drive(0.001, np.column_stack([wave, 0 * wave])), rig)


def as_volts(accel, rig=RIG):
    """A still rig's channels, but for the table's acceleration in x."""
    volts = np.zeros((len(accel), len(rig.channels)), dtype=np.float32)
    volts[:, 0] = 2.5 + accel / rig.channels["table_accel_x"].gain
    return volts


def test_the_filter_is_butterworths():
    response = np.abs(np.fft.rfft(band_taps(3, 0.01), 1000))[[10, 30, 60]]
    assert response == pytest.approx((1 + (np.array([1, 3, 6]) / 3) ** 8) ** -0.5, abs=0.005)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(("frequency", "amplitude", "lag"), [(0.3, 0.5, 40), (3, 2, 10)])
def test_a_fault_trips_within_a_second(fault, frequency, amplitude, lag):
    rig, drive = table_rig(lag), cosine(frequency, amplitude)
    for at in (0.0, 2.0):
        volts = shaken(drive, rig, [Fault(target="x", at=at, **FAULTS[fault])])
        time, cause = trip(drive, rig, volts)
        assert at < time <= at + 1 and WORDS[fault] in cause


@pytest.mark.parametrize(
    ("gain", "words"),
    [(3, "3 times as much"), (0.4, "0.4 times as much"), (-1, "wrong way"), (0.01, "hardly moves")],
)
def test_the_cause_says_how(gain, words):
    drive = cosine(1, 1)
    assert words in trip(drive, RIG, as_volts(gain * np.pad(drive.values[:, 0], 500)))[1]


@needs_data
@pytest.mark.parametrize("lag", TABLES)
def test_real_records_at_the_tables_limits(lag):
    """``python -m benchmarks.following`` does this for every record."""
    paths = [*EL_CENTRO, DATA / "at2" / "NIS090.AT2", DATA / "smc" / "0111a.smc"]
    motions, rig = list(motions_in(paths)), table_rig(lag)
    for pair, share in ((motions[:2], 1), (motions[2:], 1), ([motions[2], None], 0.05)):
        drive = fitted(pair, rig, share)
        assert trip(drive, rig, shaken(drive, rig)) is None
    drive = fitted([motions[0], None], rig, 0.25)
    at = strong_shaking(drive, rig)[1]
    for settings in FAULTS.values():
        time, _ = trip(drive, rig, shaken(drive, rig, [Fault(target="x", at=at, **settings)]))
        assert at < time <= at + 1


@needs_data
def test_a_real_tables_distortion_is_no_fault():
    """That lab's accelerometer points against its command, and has an offset of its own."""
    path = DATA / "lab" / "MatLAB_01_20190226_10-24-18.csv"
    time, command, measured = np.loadtxt(path, delimiter=",", skiprows=2, usecols=(0, 1, 3)).T
    omega, basis = 2 * np.pi * 2, np.exp(2j * np.pi * 2 * time)
    place = 0.016 * (2 * np.mean(command / basis) * basis).real
    drive = Drive(0.001, np.column_stack([-(omega**2) * place, 0 * place]))
    accel = np.pad(9.80665 * (measured - measured.mean()), (500, 0))
    assert trip(drive, RIG, as_volts(-accel)) is None
    for wrong in (1, -0.5, -2):
        assert trip(drive, RIG, as_volts(wrong * accel))[0] < 1


def test_one_wrong_sample_ends_nothing():
    rig = table_rig(rate=100)
    drive = Drive(0.01, np.zeros((400, 2)))
    for wrong in (0.0, 5.0, np.nan):
        for sample in range(100, 109):
            volts = as_volts(np.random.default_rng(sample).normal(0, 0.005, 450), rig)
            volts[sample, 0] = wrong
            assert trip(drive, rig, volts) is None
    volts[100:150, 0] += 0.1
    assert "should be still" in trip(drive, rig, volts)[1]


def test_a_frozen_channel_is_left_to_its_own_check_for_a_second_only():
    drive = cosine(1, 1)
    volts = as_volts(np.pad(drive.values[:, 0], 500))
    volts[3000:, 0] = 2.5
    assert 2 + 1 < trip(drive, RIG, volts)[0] < 2 + 1.6


def test_an_ac_coupled_accelerometer_is_allowed_for():
    from scipy.signal import lsim

    drive = cosine(0.25, 0.4, 12)
    accel = np.pad(drive.values[:, 0], 500)
    volts = as_volts(lsim(([1, 0], [1, np.pi]), accel, np.arange(len(accel)) / 1000)[1])
    assert trip(drive, changed(RIG, {"channels.table_accel_x.iepe": True}), volts) is None
    assert trip(drive, RIG, volts)


def test_a_measured_position_shows_a_motion_too_slow_to_feel():
    rig = table_rig(gain="50 mm/V")
    drive = cosine(0.1, 0.02, 10, rig)  # 100 mm
    assert trip(drive, rig, shaken(drive, rig)) is None
    doubled = shaken(drive, rig, [Fault(kind="table-gain", target="x", value=2)])
    assert "table_disp_x reads" in trip(drive, rig, doubled)[1]


@pytest.mark.parametrize("began", [-3.0, 0.0, 8.0])
@pytest.mark.parametrize("gain", [1, 0.4, 2])
def test_a_table_that_plays_its_own_copy_may_begin_at_another_time(began, gain):
    time = np.arange(0, 20, 0.001)
    wave = np.sin(2 * np.pi * (0.5 * time + 0.05 * time**2)) * np.clip(time - 4, 0, 1)
    drive = Drive(0.001, np.column_stack([wave, 0 * wave]))
    (expected,) = expectations(drive, RIG, DeviceInfo("", 1000, True, ()), played=False)
    now = np.arange(-2, 30, 0.001)
    noise = np.random.default_rng(1).normal(0, 0.005, len(now))
    volts = as_volts(gain * np.interp(now - began - 0.03, time, wave, 0, 0) + noise)
    follower = Follower(expected)
    follower.add(volts[:2000])
    follower.begin(5000, 35000)
    causes = (follower.add(block) for block in np.split(volts[2000:], 600))
    tripped = next((number / 20 for number, cause in enumerate(causes) if cause), None)
    if gain == 1:
        assert tripped is None and follower.delay / 1000 - 5 == pytest.approx(began, abs=0.25)
    else:
        assert began + 4 < tripped < began + 4 + 2.5


def test_a_channel_that_froze_at_rest_has_its_whole_second_once_the_table_should_move():
    drive = cosine(1, 1)
    time, cause = trip(drive, RIG, as_volts(np.zeros(len(drive.values) + 1000)))
    assert 1.1 < time - drive.time[0] < 2 and "may be stuck" in cause
