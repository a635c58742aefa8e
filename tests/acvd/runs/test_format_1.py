"""A stored run of format 1. Never record it again: it stands for what users have on disk."""

from pathlib import Path

import numpy as np

import acvd
from acvd.validation.decisions import check_decisions

RUN = Path(__file__).with_name("fixtures") / "format-1"


def test_it_opens_whole():
    run = acvd.open_run(RUN)
    frame = run.dataframe()
    time = frame["time"][:501]
    played = 0.1 * time * np.sin(2 * np.pi * 0.45 * time)
    assert run.complete and run.simulated and len(frame) == 551
    np.testing.assert_allclose(frame["table_accel_east"][:501], played, atol=0.002)
    assert [note["text"] for note in run.notes()] == ["A note added afterwards"]


def test_its_decisions_still_replay():
    run = acvd.open_run(RUN)
    assert len(run.summary["axes"]["east"]["timeline"]) > 1
    assert check_decisions(run).agreement == 1
