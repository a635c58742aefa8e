"""Recording on a trigger, and around any shaking, with the seconds before it."""

import numpy as np
import pytest

from acvd.control.protocol import Program
from acvd.runs.run import open_run
from acvd.validation.decisions import check_decisions
from daq.drive import Drive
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
        background.submit(background.service.station.host.order(program)).result()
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
