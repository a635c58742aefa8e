"""Achieved against target, for tables whose faults are known exactly."""

import numpy as np
import pytest

from acvd.experiments.signal import at_rest
from acvd.runs.achieved import Achieved
from benchmarks._table import table_rig
from daq.drive import Drive
from daq.recording.batch import Batch

RIG = table_rig()
TIME = np.arange(0, 20, 0.001)


def motion(time):
    waves = sum(np.cos(2 * np.pi * f * time + f) * f for f in (0.43, 0.71, 1.3, 2.2))
    return 0.3 * np.sin(np.pi * np.clip(time / 20, 0, 1)) ** 2 * waves


def compare(measured, target=None, triggered=False, rate=1000.0, gap=slice(0), end=20):
    target = motion(TIME) if target is None else target
    drive = at_rest(Drive(0.001, np.column_stack([target, 0 * target])), RIG)
    time = np.arange(-1, 30, 1 / rate)
    volts = np.full((len(time), len(RIG.channels)), 2.5, dtype=np.float32)
    volts[:, 0] += measured(time) / RIG.channels["table_accel_x"].gain
    volts[gap] = np.nan
    achieved = Achieved(drive, RIG, rate, round(rate), triggered)
    events = [{"sample": round((1 + end) * rate), "kind": "experiment", "phase": "ending"}]
    decisions = np.zeros((len(time), 2, 2), np.int16)
    achieved.add(Batch(0, volts, decisions, np.zeros(len(RIG.channels)), events))
    return achieved.result()


@pytest.mark.parametrize("rate", [100.0, 1000.0, 51200 / 31])
@pytest.mark.parametrize(("gain", "lag"), [(1, 0.023), (0.8, 0.0), (-2, 0.04), (1.1, 0.2)])
def test_gain_and_lag_and_the_error_with_the_lag_taken_out(gain, lag, rate):
    axes = compare(lambda time: gain * motion(time - lag), rate=rate)
    x, y = axes["x"], axes["y"]
    assert x["judged"] and x["gain"] == pytest.approx(gain, abs=0.003)
    assert x["lag"] == pytest.approx(lag, abs=0.001)
    assert (x["rms_error"], x["band_error"]) == pytest.approx((abs(gain - 1),) * 2, abs=0.005)
    assert x["spectrum_ratio"] == pytest.approx([abs(gain)] * 15, rel=0.01)
    assert (x["periods"][0], x["periods"][-1]) == pytest.approx((0.2, 3), rel=0.06)
    assert not y["judged"] and y["gain"] is None and y["achieved_rms"] < 1e-5


def test_distortion_counts_in_the_whole_error_but_not_in_the_band():
    steady = np.cos(2 * np.pi * 2 * TIME)

    def table(time):
        return (np.cos(4 * np.pi * (time - 0.023)) + 0.42 * np.cos(24 * np.pi * time)) * (time >= 0)

    x = compare(table, steady)["x"]
    assert x["lag"] == pytest.approx(0.023, abs=0.002)  # not half a cycle away
    assert x["rms_error"] == pytest.approx(0.42, abs=0.02) and x["band_error"] < 0.06


def test_only_what_was_played_and_recorded_is_compared():
    x = compare(lambda time: motion(time) * (time < 10), end=10, gap=slice(6000, 7000))["x"]
    assert x["gain"] == pytest.approx(1, abs=0.003) and x["rms_error"] < 0.02
    assert compare(motion, end=-1) == {}


def test_a_table_with_its_own_controller_is_found_in_time():
    x = compare(lambda time: 0.9 * motion(time - 4.321), triggered=True, end=24.3)["x"]
    assert (x["gain"], x["lag"], x["rms_error"]) == pytest.approx((0.9, 4.321, 0.1), abs=0.003)
