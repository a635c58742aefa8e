"""Recording on a trigger, and around any shaking, with the seconds before it."""

from dataclasses import replace

import numpy as np
import pytest

from acvd.realtime.program import Program
from acvd.realtime.protocol import Report
from acvd.runs.run import open_run
from acvd.service.recording.capture import Capture
from acvd.validation.decisions import check_decisions
from daq.backend import DeviceInfo
from daq.drive import Drive
from daq.recording.batch import Batch
from tests.support.ni import until
from tests.support.service import quick_rig, serving


def burst(quiet, shaking):
    time = np.arange(round(shaking * 100)) / 100
    return np.r_[np.zeros(round(quiet * 100)), 0.3 * np.cos(2 * np.pi * 0.6 * time)]


def test_the_service_records_each_event_with_the_seconds_before_it(tmp_path):
    rig = quick_rig({"recording.before": 4, "recording.after": 3})
    accel = np.r_[burst(20, 15), burst(30, 5), burst(6, 0)]
    with serving(rig, tmp_path) as background:
        # Played behind the sequencer's back, as a table's own controller would.
        drive = Drive(0.01, np.c_[np.zeros_like(accel), accel])
        program = Program(drive, drive.duration, tail=0, speed=50)
        background.submit(background.service.live.host.order(program)).result()
        until(lambda: len(list(tmp_path.glob("runs/*/run.json"))) == 2)
        until(lambda: all(open_run(run).complete for run in tmp_path.glob("runs/*")))
    runs = sorted(map(open_run, tmp_path.glob("runs/*")), key=lambda run: run.time_zero)
    assert (runs[1].time_zero - runs[0].time_zero) / 100 == 45
    for run, shaking in zip(runs, (15, 5), strict=True):
        assert run.manifest["experiment"]["kind"] == "event"
        assert -4.5 <= run.summary["start"] <= -4
        assert run.summary["end"] == pytest.approx(shaking + 3.5, abs=0.6)
        accel = run.dataframe().set_index("time")["table_accel_y"]
        assert accel[:-0.01].abs().max() < 0.05 and accel[0.0] == pytest.approx(0.3, abs=0.03)
        assert check_decisions(run).agreement == 1
    assert len(runs[0].summary["axes"]["y"]["timeline"]) > 1


def event_after(runs, *seconds):
    """The run of shaking that follows quiet seconds, each given by its number and its events."""
    rig = quick_rig({"recording.before": 10})
    capture = Capture(rig, DeviceInfo("test", 100, True, ()), runs)
    volts, decisions = np.zeros((100, len(rig.channels)), np.float32), np.zeros((100, 2, 2), "i2")
    quiet = Batch(0, volts, decisions, np.zeros(len(rig.channels)), snapshot={})
    for second, events in [*seconds, (seconds[-1][0] + 1, None)]:
        told = [{"sample": 100 * second, **event} for event in events or ()]
        batch = replace(quiet, first=100 * second, events=told)
        signals = np.full((100, len(rig.calibration.names)), float(events is None))
        capture.add(Report(batch, 0, [], (), (), [], [], False, 1, True), signals)
    capture.end()
    return open_run(capture.closing[-1].closed.result(60))


ZEROED = [{"kind": "zeroed"}]


def test_an_event_does_not_inherit_the_outcome_of_the_experiment_before_it(tmp_path):
    ended = {"kind": "experiment", "phase": "ended", "outcome": "aborted", "cause": ""}
    summary = event_after(tmp_path, (0, ZEROED), (1, [ended]), (2, [])).summary
    assert (summary["outcome"], summary["start"]) == (None, -3)


def test_an_event_does_not_reach_back_across_a_long_outage(tmp_path):
    summary = event_after(tmp_path, (0, ZEROED), (40_000, []), (40_001, ZEROED)).summary
    assert (summary["start"], summary["lost_samples"]) == (-2, 0)


def test_an_event_is_rescued_if_the_data_folder_cannot_be_written(tmp_path):
    (tmp_path / "runs").touch()
    run = event_after(tmp_path / "runs", (0, ZEROED))
    assert run.folder.parent.name == "rescued" and run.summary["samples"] == 200


@pytest.mark.parametrize("rate", [100, 1000])
def test_one_wrong_sample_is_no_event(tmp_path, rate):
    rig = quick_rig()
    capture = Capture(rig, DeviceInfo("test", rate, True, ()), tmp_path)
    volts, decisions = np.zeros((50, len(rig.channels)), np.float32), np.zeros((50, 2, 2), "i2")
    for number, row in enumerate((0, 20, 49)):
        events = [{"sample": 50 * number, **ZEROED[0]}]
        batch = Batch(50 * number, volts, decisions, np.zeros(len(rig.channels)), events, {})
        signals = np.zeros((50, len(rig.calibration.names)))
        signals[row] = 14
        capture.add(Report(batch, 0, [], (), (), [], [], False, 1, True), signals)
    assert capture.current is None
