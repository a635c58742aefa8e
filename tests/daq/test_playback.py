"""Starts, ends and aborts, judged from the output's samples alone."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import cumulative_trapezoid

from benchmarks._table import fitted, motions_in, table_rig
from daq.drive import Drive, with_ends
from daq.playback import Playback
from daq.table import Reach
from tests.support.ni import changed
from tests.support.shared import DATA, EL_CENTRO, needs_data

LIMITS = Reach(0.5, 1.5, 10.0)
RECORDS = [
    *EL_CENTRO,
    DATA / "at2" / "NIS090.AT2",
    DATA / "knet" / "ISKH012401011610.NS2",
    DATA / "plain_text" / "kob.ns",
    DATA / "smc" / "0111a.smc",
]
# In turn, each of the three limits is the one that a fitted record touches.
TABLES = [{}, {"table.max_displacement": 0.05}, {"table.max_velocity": 0.2}]


def played(playback, rate, as_position, abort_at=np.inf):
    """The (sample, axis) displacement, velocity and acceleration that the output commands."""
    blocks = [np.zeros((3, 2))]
    if abort_at < np.inf:
        blocks.append(playback.take(abort_at, [as_position] * 2))
        playback.abort()
    blocks.append(playback.take(playback.end - playback.next + 50, [as_position] * 2))
    output = np.vstack(blocks)
    if as_position:
        return output, np.diff(output, axis=0) * rate, np.diff(output, 2, axis=0) * rate**2
    velocity = cumulative_trapezoid(output, dx=1 / rate, axis=0)
    return cumulative_trapezoid(velocity, dx=1 / rate, axis=0), velocity, output


def assert_smooth_and_at_rest(series, drive, limits, rate):
    place, velocity, accel = series
    assert np.abs(velocity[-60:]).max() < 1e-3 and np.abs(place[-1]).max() < 1e-3
    for values, limit in zip(series, limits, strict=True):
        assert np.abs(values).max() <= limit * 1.001
    own = np.abs(np.diff(drive.values[drive.lead : -drive.tail or None], axis=0)).max()
    # A stop's pulse adds at most the limit in a tenth of a second to the record's own changes.
    assert np.abs(np.diff(accel, axis=0)).max() <= own + limits.acceleration / 0.1 / rate


@pytest.fixture(scope="module")
def drives():
    motions, found = list(motions_in(RECORDS)), []
    for number, motion in enumerate(motions):
        rig = changed(table_rig(), TABLES[number % len(TABLES)])
        found.append((fitted([motion, motions[number - 1]], rig), rig.table.reach))
    return found


@needs_data
@settings(max_examples=120)
@given(
    record=st.integers(0, len(RECORDS) - 1),
    near=st.sampled_from([None, 0, 1, 2]),
    instant=st.floats(0, 1),
    as_position=st.booleans(),
    rate=st.sampled_from([1000.0, 51200 / 31]),
)
def test_a_real_record_aborted_at_any_instant(drives, record, near, instant, as_position, rate):
    """Anywhere, or in the half second before the peak of one of the three quantities."""
    drive, limits = drives[record]
    assert max(np.divide(peaks, limits).max() for peaks in drive.peaks) > 0.98
    seconds = instant * drive.duration
    if near is not None:
        series = np.abs(drive.states(0, len(drive.values))[near]).max(axis=1)
        seconds = max(0.0, np.argmax(series) * drive.dt - instant / 2)
    playback, sample = Playback(drive, rate, 0.5, [limits] * 2), round(seconds * rate) + 1
    series = played(playback, rate, as_position, sample)
    assert_smooth_and_at_rest(series, drive, limits, rate)
    assert np.abs(series[1][sample + round(3 * rate) :]).max(initial=0) < 0.0501  # creeping back


def cosine(frequency, amplitude, seconds):
    time = np.arange(round(seconds * 1000) + 1) / 1000
    wave = amplitude * np.cos(2 * np.pi * frequency * time)
    return Drive(0.001, np.column_stack([wave, -0.5 * wave * (time < seconds / 2)]))


@pytest.mark.parametrize("as_position", [False, True])
@pytest.mark.parametrize(("frequency", "amplitude"), [(0.3, 0.5), (2, 1.0), (10, 8.0)])
def test_a_record_that_begins_and_ends_in_full_swing(frequency, amplitude, as_position):
    motion = cosine(frequency, amplitude, 5.1)
    drive = with_ends(motion, 0.5, [LIMITS] * 2)
    assert np.array_equal(drive.values[drive.lead : -drive.tail, 0], motion.values[:, 0])
    assert drive.rests and drive.duration == pytest.approx(5.1)
    series = played(Playback(drive, 1000, 0.5, [LIMITS] * 2), 1000, as_position)
    motion_in_x = Drive(0.001, motion.values[:, :1])  # y is cut off, and has a step of its own
    assert_smooth_and_at_rest(series, motion_in_x, LIMITS, 1000)
    swing = 2 * amplitude / (2 * np.pi * frequency) ** 2
    during = series[0][: drive.lead + 5100, 0]
    assert np.abs(during).max() == pytest.approx(swing, rel=0.01)
    assert np.abs(series[0]).max(axis=0) == pytest.approx([p[0] for p in drive.peaks], rel=1e-3)


def test_a_stop_is_no_harsher_than_its_motion_and_a_spike_makes_no_swing():
    slow = with_ends(cosine(0.3, 0.5, 20), 0.5, [LIMITS] * 2)
    at_top_speed = slow.lead + round(1000 / 0.3 * 1.25)
    _, velocity, accel = played(Playback(slow, 1000, 0.5, [LIMITS] * 2), 1000, False, at_top_speed)
    assert velocity[at_top_speed, 0] == pytest.approx(0.5 / (2 * np.pi * 0.3), rel=0.01)
    assert np.abs(accel[at_top_speed:]).max() < 0.51

    fast = with_ends(cosine(10, 8, 5), 0.5, [LIMITS] * 2)
    place, *_ = played(Playback(fast, 1000, 0.5, [LIMITS] * 2), 1000, False, fast.lead + 1000)
    assert np.abs(place).max() < 0.02  # fading 8 m/s² over half a second would leave 2 m/s


def test_an_abort_before_the_first_sample_plays_nothing():
    playback = Playback(with_ends(cosine(1, 1, 5), 0.5, [LIMITS] * 2), 1000, 0.5, [LIMITS] * 2)
    playback.abort()
    assert np.abs(playback.take(6000)).max() < 1e-12
