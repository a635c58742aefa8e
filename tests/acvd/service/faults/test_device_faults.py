"""The device or its server fails in the middle of a test."""

import pytest

from sim.emulator.server import Emulator
from tests.acvd.service.faults.lab import causes


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (Emulator.unplug, "check its cable"),
        (Emulator.overflow, "the input buffer overflowed"),
        (Emulator.stall, "a read timed out"),
        (Emulator.hang, "did not answer in time"),
    ],
)
def test_it_fails_safe_and_restarts_by_itself(lab, fault, words):
    lab.begin()
    lost = lab.state().health.lost_samples
    fault(lab.emulator)
    lab.failed_safe(words)
    if fault is Emulator.unplug:
        lab.alarm("there is no device cDAQ1Mod1")  # an attempt to reopen it has failed
    lab.emulator.mend()

    run = lab.ended()
    assert words in causes(run)[0]
    frame = run.dataframe(["table_accel_x"])
    fault_time = run.summary["faults"][0]["time"]
    before = frame[frame["time"] < fault_time - 1e-4]
    assert before["table_accel_x"].notna().all() and before["state_x"].iloc[-1] == "control"
    # Whatever follows the fault is a marked gap, not samples joined on.
    assert run.summary["gaps"][0][0] == fault_time
    assert run.summary["lost_samples"] == frame["table_accel_x"].isna().sum() > 0

    lab.healthy()
    assert lab.state().health.lost_samples > lost
    assert not lab.alarm(words).acknowledged  # it stays listed, though the rig has recovered


def test_an_experiment_ends_at_a_fault_and_is_not_resumed(lab):
    lab.begin_experiment()
    lab.emulator.overflow()
    lab.failed_safe("overflowed")
    assert lab.ended("fault").summary["outcome"] == "fault"
    lab.healthy()
    assert lab.pass_time(0.3).experiment.phase == "ended" and not lab.emulator.contacts.permit
    assert "not armed" in lab.send("start", motions=["gentle.csv"]).message
