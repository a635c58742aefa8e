"""Stops, trips and alarms outlast the service, and a silent service is itself a stop."""

import time

import pytest

import acvd
from acvd.home import home
from acvd.realtime.standing import read_standing, standing
from acvd.runs.run import open_run
from tests.acvd.service.faults.lab import BRISK, Lab, causes, replayed, shaking
from tests.support.cli import acvd as command
from tests.support.ni import PATIENT, changed, emulated, until
from tests.support.service import free_port

CONTROL = "acvd.realtime.process"


def kill_everything(lab):
    control = lab.service.child(CONTROL)
    control.suspend()  # so that it cannot tidy up in between
    lab.service.itself().kill()
    control.kill()
    lab.service.wait()


def comes_up_stopped(lab, words):
    """Returns the alarms."""
    until(lambda: lab.emulator.contacts.safe)
    since = lab.emulator.changed_at
    lab.launch()
    state = lab.pass_time(1)  # longer than start-up takes
    assert state.needs_reset and words in state.axes["x"].cause and not state.permit
    assert words in lab.send("arm").message
    assert lab.emulator.contacts.safe and lab.emulator.changed_at == since
    return [alarm for alarm in state.alarms if alarm.severity == "fault"]


def test_a_stop_outlasts_a_kill_and_a_change_of_folder_and_port(lab, tmp_path):
    lab.begin()
    lab.order("stop")
    kill_everything(lab)
    # The old file's permit would rise with no arming.
    rig = changed(lab.rig, {"broker.port": free_port(), "device.permit": None})
    other = Lab(lab.emulator, rig, tmp_path)
    try:
        (alarm,) = comes_up_stopped(other, "stopped by tester")
        assert (alarm.cause, alarm.active) == ("stopped by tester", True)
        other.order("reset")
        until(lambda: lab.emulator.contacts.permit)
        assert 'device.permit is "healthy"' in other.send("disarm").message
    finally:
        other.service.end()
    lab.launch()
    assert not lab.wait_for(lambda _: True, "its state").needs_reset
    assert not lab.alarm("stopped by tester").active  # nobody has acknowledged it yet
    lab.healthy()


def test_a_trip_outlasts_a_shutdown_and_so_does_a_damaged_record(lab):
    lab.begin("A")
    lab.order("hold", axis="x", mode="D")
    lab.emulator.play(shaking(0.4, 0.5))
    lab.failed_safe(words := "damper_stroke_x reached")
    before = [(a.key, a.cause, a.time) for a in lab.state().alarms if a.severity == "fault"]
    lab.still()
    lab.service.end()
    assert set(before) <= {(a.key, a.cause, a.time) for a in comes_up_stopped(lab, words)}
    until(lambda: lab.send("reset").ok)
    lab.service.end()
    record = lab.folder / "home" / "specimen@simulated.service.json"
    record.write_bytes(record.read_bytes()[:20])
    comes_up_stopped(lab, f"{record} is damaged")
    until(lambda: lab.send("reset").ok)
    lab.healthy()


def test_a_stop_that_cannot_be_written_says_so_and_still_stands(lab):
    obstacles = [
        lab.folder / "home" / f"specimen@simulated.{owner}.json.part"
        for owner in ("service", "control")
    ]
    lab.begin()
    try:
        for obstacle in obstacles:
            until(lambda path=obstacle: not path.exists())
            obstacle.mkdir()
        reply = lab.send("stop")
        assert reply.ok and "the disk has not taken the stop" in reply.message
        assert lab.emulator.contacts.safe
        assert lab.alarm("may not outlast a restart").severity == "warning"
        kill_everything(lab)
    finally:
        for obstacle in obstacles:
            obstacle.rmdir()
    comes_up_stopped(lab, "a stop may have been lost")
    lab.order("reset")
    lab.healthy()


def test_a_paused_service_stops_the_table_and_a_single_command_must_accept_that(tmp_path):
    patient = PATIENT | {"supervisor.service_timeout": None, "broker.port": free_port()}
    with emulated("x-series", BRISK | patient, speed=1) as (emulator, rig):
        lab, cause = Lab(emulator, rig, tmp_path), "the service was silent for 2 s"
        try:
            lab.serve()
            lab.order("arm")
            lab.order("start", motions=["gentle.csv"], accept_warnings=True)
            until(lambda: emulator.drive_volts.get("dev1/ao0", 0) > 0.1)
            run = lab.data / "runs" / lab.state().experiment.run
            service, control = lab.service.itself(), lab.service.child(CONTROL)

            # A pause of the whole PC is no silence, even if the control process wakes first.
            control.suspend()
            service.suspend()
            time.sleep(2.2)
            control.resume()
            time.sleep(0.2)
            service.resume()
            assert lab.pass_time(0.5).permit and lab.permits == [True]

            service.suspend()
            until(lambda: emulator.contacts.safe)
            service.resume()
            assert lab.alarm(cause).severity == "fault" and lab.state().needs_reset
            until(lambda: open_run(run).complete)
            assert causes(replayed(open_run(run))) == [cause]
            assert open_run(run).summary["outcome"] == "fault"
            until(lambda: set(emulator.drive_volts.values()) == {0})
            lab.order("acknowledge")
            lab.order("reset")

            # A service that never wakes cannot record the stop.
            service.suspend()
            record = home() / "specimen@simulated.control.json"
            until(lambda: cause not in record.read_text("utf-8"))
            until(lambda: cause in record.read_text("utf-8"))
        finally:
            lab.service.itself().kill()
            lab.service.wait()

        still = {"sensors.laser.max_offset": None, "sensors.servo.max_offset": None}
        rig = changed(rig, PATIENT | still | {"device.permit": None, "device.drive_buffer": 1})
        lab.file.write_text(rig.text, encoding="utf-8")
        motion = lab.write_brief_motion()
        refused = command("run", motion, "--rig", lab.file, "--arm", status=2)
        assert cause in refused.stderr and "--accept-warnings" in refused.stderr
        with (
            pytest.warns(acvd.InputWarning) as shown,
            pytest.raises(acvd.InputError, match="accept_warnings=True"),
        ):
            acvd.run_test(motion, rig=rig, arm=True)
        assert [w.filename for w in shown if cause in str(w.message)] == [__file__]
        assert lab.permits == [True, False]
        accepted = command("run", motion, "--rig", lab.file, "--accept-warnings")
        assert cause in accepted.stderr and lab.permits == [True, False] * 2
        assert [read_standing(path) for path in home().glob("*.json")] == [standing()] * 2
