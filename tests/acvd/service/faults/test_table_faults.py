"""A modelled table on the emulator, with a position drive in x and an acceleration drive in y."""

import os

import numpy as np
import pytest

from acvd.experiments.prepare import prepare
from acvd.experiments.requests import Earthquake
from acvd.runs.run import open_run
from acvd.validation.validate import validate_run
from sim.rig.settings import Fault
from tests.acvd.service.faults.lab import BRISK, Command, Lab, replayed
from tests.support.cli import acvd_json
from tests.support.ni import edited, emulated, until
from tests.support.service import free_port

GAINS = np.array([0.05, 0.980665])  # m and m/s² a volt
SETTINGS = BRISK | {
    "simulation.table": {"lag": "25 ms"},
    "axes.x.drive.gain": "50 mm/V",
    "device.drive_buffer": 2,
    "table.ramp": 0.5,
    "sensors.laser.max_offset": None,  # the mass may still be swinging from the test before
    "sensors.servo.max_offset": None,
}


def write_cosine(path, frequency, amplitude, seconds):
    time = np.arange(round(seconds * 200) + 1) / 200
    rows = np.c_[time, amplitude * np.cos(2 * np.pi * frequency * time)]
    np.savetxt(path, rows, "%.7f", ",", header="time [s],accel [m/s^2]", comments="")
    return path


def commanded(trace):
    """The position, velocity and acceleration that both outputs asked for, and the permit."""
    volts, permit = trace.read()
    first, second = (volts * GAINS).T
    velocity = np.c_[np.diff(first, prepend=0) * 1000, np.cumsum(second) / 1000]
    place = np.c_[first, np.cumsum(velocity[:, 1]) / 1000]
    return place, velocity, np.diff(velocity, axis=0, prepend=0) * 1000, permit


def assert_left_at_rest(trace):
    place, velocity, accel, permit = commanded(trace)
    assert np.abs(velocity[-100:]).max() < 1e-3 and np.abs(place[-1]).max() < 1e-3
    assert np.abs(np.diff(accel, axis=0)).max() < 0.05
    assert permit[np.abs(velocity).max(axis=1) > 1e-3].all() and not permit[-1]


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


def one_off(tmp_path, changes, *arguments, status=0, rig_changes=None):
    """``acvd run`` on an emulator whose clock runs as fast as it is read."""
    with emulated("x-series", SETTINGS | changes) as (emulator, rig), emulator.tracing() as trace:
        file = tmp_path / "rig.toml"
        text = edited(rig.text, {"broker.port": free_port()} | (rig_changes or {}))
        file.write_text(text, encoding="utf-8")
        where = "--rig", file, "--out", tmp_path / "run"
        result = acvd_json("run", *arguments, *where, status=status)
        assert emulator.contacts.safe
    return result, trace


def test_a_record_that_begins_at_full_acceleration_is_played_as_previewed(tmp_path):
    file = write_cosine(tmp_path / "x.csv", 2, 1.0, 2.125)
    result, trace = one_off(tmp_path, {}, file, file)
    assert result["outcome"] == "completed"
    assert_left_at_rest(trace)
    export = tmp_path / "export.csv"
    seen = acvd_json("run", file, file, "--rig", tmp_path / "rig.toml", "--export-drive", export)
    place, *_ = commanded(trace)
    assert np.abs(place).max(axis=0) == pytest.approx([seen["peaks"]["table_disp_x"]] * 2, abs=1e-4)
    assert np.abs(place).max() < 0.03

    stored, exported = (
        open_run(tmp_path / "run").drive(),
        np.loadtxt(export, delimiter=",", skiprows=1),
    )
    assert stored.to_numpy()[:, 1:] == pytest.approx(exported[:, 1:], abs=1e-9)
    first = np.flatnonzero(place[:, 0])[0] - 1
    assert place[first : first + len(stored), 0] == pytest.approx(
        stored["displacement_x"], abs=1e-9
    )
    for axis in result["table"].values():
        assert axis["gain"] == pytest.approx(1, abs=0.1) and 0.02 < axis["lag"] < 0.035


def test_an_old_rig_file_trips_too_and_its_replay_fails(tmp_path):
    old = {"simulation.table": None, "device.permit": None, "axes.x.drive.gain": "0.3 g/V"}
    old |= {"channels.table_disp_x": None, "channels.table_disp_y": None}
    file = write_cosine(tmp_path / "x.csv", 2, 0.5, 20)
    believed = {"axes.x.drive.gain": "0.1 g/V"}
    result, trace = one_off(tmp_path, old, file, status=1, rig_changes=believed)
    assert "3 times as much" in result["faults"][0]["cause"]
    volts, permit = trace.read()
    assert np.flatnonzero(permit)[-1] - np.flatnonzero(volts[:, 0])[0] < 1000
    replay = acvd_json("replay", tmp_path / "run", status=1)
    assert replay["checks"]["table"]["passed"] is False
    assert replay["table"]["x"]["gain"] == pytest.approx(3, abs=0.1)


def test_nothing_that_was_queued_plays_after_a_fault(tmp_path):
    changes = {
        "device.drive_buffer": 20,
        "device.permit": "healthy",
        "recording.after": 8,
        "limits.table_error_x": None,
    }
    changes |= {
        "channels.table_accel_x.max_offset": None,
        "channels.table_accel_y.max_offset": None,
    }
    glitch = {"kind": "saturated", "target": "table_accel_x", "at": 1.5, "duration": 0.3}
    changes |= {"simulation.faults": [glitch], "rates.control": 20}
    file = write_cosine(tmp_path / "x.csv", 2, 0.5, 30)
    result, trace = one_off(tmp_path, changes, file, file, status=1)
    assert result["outcome"] == "fault"
    volts, permit = trace.read()
    fell, rose = np.flatnonzero(np.diff(permit))[1:3] + 1
    assert np.abs(volts[:fell]).max(axis=0).min() > 0.1
    assert permit[rose : rose + 1000].all() and not volts[rose:].any()


def test_a_table_with_its_own_controller_is_judged_against_the_export(tmp_path):
    file = write_cosine(tmp_path / "x.csv", 2, 0.5, 20)
    changes = {"axes.x.drive": None, "axes.y.drive": None, "broker.port": free_port()}
    with emulated("x-series", SETTINGS | changes) as (emulator, rig):
        (tmp_path / "rig.toml").write_text(rig.text, encoding="utf-8")
        command = Command("run", file, "--rig", tmp_path / "rig.toml", "--out", tmp_path / "run")
        until(lambda: "waiting for the table" in command.output, lambda: command.output, 240)
        emulator.play(prepare(Earthquake(motions=[str(file)], scale=2), rig, None)[0].drive)
        assert command.wait() == 1 and emulator.contacts.safe
    run = open_run(tmp_path / "run")
    assert "does not follow in x" in run.summary["faults"][0]["cause"]
    assert run.summary["faults"][0]["time"] < 1.5
    assert run.achieved()["x"]["gain"] == pytest.approx(2, abs=0.25)


def test_a_table_that_is_not_at_its_centre_is_not_played(tmp_path):
    off = {"kind": "offset", "target": "table_disp_x", "value": 0.02}
    changes = {"simulation.faults": [off], "rates.control": 10}
    result, trace = one_off(
        tmp_path, changes, write_cosine(tmp_path / "x.csv", 2, 0.5, 2), status=1
    )
    assert "not at its centre: table_disp_x reads 20" in result["faults"][0]["cause"]
    assert not trace.read()[0].any()
