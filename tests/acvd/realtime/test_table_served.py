"""The table's faults, through a service, in real time."""

import os

import numpy as np
import pytest

from acvd.runs.run import open_run
from acvd.validation.validate import validate_run
from sim.rig.settings import Fault
from tests.acvd.realtime.table_outputs import SETTINGS, assert_left_at_rest, commanded, write_cosine
from tests.acvd.service.faults.lab import Lab, replayed
from tests.support.cli import acvd_json
from tests.support.ni import emulated, until
from tests.support.service import free_port


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with emulated("x-series", SETTINGS | {"broker.port": free_port()}, speed=1) as (emulator, rig):
        lab = Lab(emulator, rig, tmp_path_factory.mktemp("table"))
        write_cosine(lab.data / "motions" / "slow.csv", 0.3, 0.1, 60)
        write_cosine(lab.data / "motions" / "quick.csv", 2, 0.5, 60)
        yield lab
        if lab.service:
            lab.service.end()


@pytest.fixture
def lab(served, private_home, monkeypatch):
    monkeypatch.setenv("ACVD_HOME", os.fspath(served.folder / "home"))
    served.serve()
    yield served
    served.emulator.mend()


def start(lab, **arguments):
    lab.order("arm")
    lab.order("start", **arguments)
    lab.wait_for(lambda state: state.experiment.phase != "starting", "the motion")


def finished(lab):
    state = lab.wait_for(lambda state: state.experiment.phase == "ended", "the end")
    until(lambda: not lab.emulator.contacts.permit)
    lab.pass_time(0.3)
    return replayed(open_run(lab.data / "runs" / state.experiment.run))


def test_an_abort_brings_both_kinds_of_drive_to_rest(lab):
    with lab.emulator.tracing() as trace:
        start(lab, motions=["slow.csv", "slow.csv"])
        lab.order("abort")
        run = finished(lab)
    assert run.summary["outcome"] == "aborted" and not run.summary["faults"]
    assert np.abs(commanded(trace)[1]).max(axis=0) == pytest.approx([0.053] * 2, abs=0.002)
    assert_left_at_rest(trace)


@pytest.mark.parametrize(
    ("fault", "words", "gain"),
    [
        ({"kind": "table-dead", "target": "x"}, "hardly moves", 0),
        ({"kind": "table-crossed", "target": "x"}, "moves in y, which should be still", 0),
        ({"kind": "table-gain", "target": "x", "value": 3}, "times as much", 3),
    ],
    ids=["dead", "crossed", "gain"],
)
def test_a_table_that_does_not_follow_trips(lab, fault, words, gain):
    lab.emulator.inject(Fault(**fault))
    with lab.emulator.tracing() as trace:
        start(lab, motions=["quick.csv"])
        lab.failed_safe(words)
        run = finished(lab)
    assert run.summary["outcome"] == "fault" and run.summary["faults"][0]["time"] < 1
    assert lab.state().needs_reset
    _, velocity, _, permit = commanded(trace)
    moving = np.flatnonzero(np.abs(velocity).max(axis=1) > 1e-3)
    assert np.flatnonzero(permit)[-1] - moving[0] < 1500 and np.abs(velocity[-100:]).max() < 5e-3
    validation = validate_run(run)
    assert not validation.passed and "x.table" in validation.blamed
    assert validation.table.axes["x"]["gain"] == pytest.approx(gain, abs=0.2)


def test_what_was_not_previewed_or_cannot_be_played_reaches_no_output(lab):
    file = write_cosine(lab.data / "motions" / "today.csv", 2, 0.1, 1)
    seen = acvd_json("run", file, "--rig", lab.file, "--dry-run")
    named = {"motions": [file.name], "signal": seen["signal"], "warnings": seen["warnings_hash"]}
    drifting = lab.data / "motions" / "drifting.csv"
    drifting.write_text(
        "time [s],accel [m/s^2]\n" + "".join(f"{n / 100},0.22\n" for n in range(1001))
    )
    with lab.emulator.tracing() as trace:
        lab.order("arm")
        write_cosine(file, 2, 1.0, 1)
        reply = lab.send("start", **named, accept_warnings=True)
        assert not reply.ok and "the signal has changed" in reply.message
        reply = lab.send("start", motions=[drifting.name], accept_warnings=True)
        assert not reply.ok and "past its limit of 500 mm" in reply.message
        assert "largest `scale` that fits is 0.04" in reply.message
        assert not trace.read()[0].any()

        write_cosine(file, 2, 0.1, 1)
        options = "--signal", seen["signal"], "--warnings", seen["warnings_hash"]
        reply = acvd_json(
            "send", "start", file.name, "--rig", lab.file, "--name", "tester", *options
        )
        run = finished(lab)
    assert run.manifest["experiment"]["details"]["signal"] == reply["signal"] == seen["signal"]
    assert np.abs(commanded(trace)[2]).max() == pytest.approx(0.1, rel=0.02)
