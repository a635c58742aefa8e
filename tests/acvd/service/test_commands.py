"""Commands to a real service, on the embedded broker and on Mosquitto."""

import contextlib
import hashlib
import hmac
import json

import pytest

from acvd.home import read_secret
from acvd.mqtt import commands
from acvd.runs.run import open_run
from acvd.validation.decisions import check_decisions
from tests.support.ni import until
from tests.support.service import Watcher, mosquitto, quick_rig, serving, write_sine

SECRET = "a secret for these tests"


@pytest.fixture(scope="module", params=["embedded", "mosquitto"])
def served(request, tmp_path_factory):
    rig = quick_rig({"broker.embedded": request.param == "embedded", "recording.events": False})
    data = tmp_path_factory.mktemp("data")
    with contextlib.ExitStack() as stack:
        patch = stack.enter_context(pytest.MonkeyPatch.context())
        patch.setenv("ACVD_HOME", str(tmp_path_factory.mktemp("home")))
        patch.setenv("ACVD_SECRET", SECRET)
        if not rig.broker.embedded:
            stack.enter_context(mosquitto(rig.broker.port))
        stack.enter_context(serving(rig, data))
        write_sine(data / "motions" / "long.csv", 300, amplitude=0.1)
        write_sine(data / "motions" / "short.csv", 12)
        yield stack.enter_context(Watcher(rig)), data


@pytest.fixture
def mqtt(served):
    """The rig is healthy and idle, and Ann has control."""
    watcher = served[0]
    watcher.do("take", force=True)
    watcher.send("abort")
    state = watcher.wait_for(lambda s: not s["experiment"] or s["experiment"]["phase"] == "ended")
    if state["needs_reset"]:
        until(lambda: watcher.send("reset")["ok"] or not watcher.next("state"))
    watcher.wait_for(lambda state: state["permit"])
    watcher.do("automatic")
    watcher.do("acknowledge")
    return watcher


def states(mqtt):
    return [axis["state"] for axis in mqtt.next("state")["axes"].values()]


def ended(mqtt):
    return mqtt.wait_for(lambda state: state["experiment"]["phase"] == "ended")["experiment"]


def test_hold_works_the_valves_of_one_axis(mqtt):
    mqtt.do("hold", mode="C", axis="y")
    both_on = {"commanded": True, "measured": True}
    state = mqtt.wait_for(lambda s: list(s["axes"]["y"]["valves"].values()) == [both_on] * 2)
    assert (state["axes"]["y"]["state"], state["axes"]["y"]["mode"]) == ("manual", "C")
    assert state["axes"]["x"]["state"] != "manual"
    mqtt.do("automatic")
    assert "manual" not in states(mqtt)


def test_a_command_can_be_signed_from_the_manual_alone(mqtt):
    status = mqtt.next("status")
    body = json.dumps(
        {"id": f"own-{status['instance']}", "rig": "specimen", "sender": "ann", "command": "hold"}
        | {"instance": status["instance"], "expires": status["uptime"] + 50}
        | {"arguments": {"mode": "D"}}
    )
    signature = hmac.new(SECRET.encode(), body.encode(), hashlib.sha256).hexdigest()
    mqtt.publish(json.dumps({"schema": 1, "body": body, "signature": signature}))
    mqtt.wait_for(lambda state: state["axes"]["x"]["state"] == "manual")


@pytest.mark.parametrize(
    ("changes", "secret", "reason"),
    [
        ({}, "somebody else's secret", "not signed"),
        ({"expires": 0.0}, None, "too late"),
        ({"expires": 1e9}, None, "must expire"),
        ({"instance": "an earlier service"}, None, "restarted"),
        ({"rig": "another"}, None, "another rig"),
        ({"sender": ""}, None, "malformed"),
        ({"arguments": {"mode": "Z"}}, None, "no mode 'Z'"),
        ({"arguments": {"mode": "C", "axs": "x"}}, None, "axs: unknown key"),
    ],
)
def test_a_bad_command_is_refused(mqtt, changes, secret, reason):
    reply = mqtt.deliver(mqtt.command("hold", changes=changes, mode="C"), secret)
    assert not reply["ok"] and reason in reply["message"]
    assert "manual" not in states(mqtt)


def test_malformed_and_oversized_payloads_do_nothing(mqtt):
    sealed = commands.seal(mqtt.command("hold", mode="C"), read_secret())
    tampered = sealed.replace(b'\\"C\\"', b'\\"D\\"')
    assert tampered != sealed
    junk = [b"", b"stop", b"\xff\xfe", b"[]", b"[" * 5000, b'{"schema":1,"body":1,"signature":2}']
    for payload in [*junk, sealed[:-20], tampered, sealed + b" " * commands.MAX_SIZE]:
        mqtt.publish(payload)
    mqtt.do("note", text="arrives after all of them")
    assert "manual" not in states(mqtt)


def test_a_repeated_command_runs_once(mqtt):
    hold = mqtt.command("hold", mode="C")
    first = mqtt.deliver(hold)
    mqtt.do("automatic")
    assert mqtt.deliver(hold) == first
    assert "manual" not in states(mqtt)
    assert [event["details"].get("id") for event in mqtt.all("events")].count(hold.id) == 1


def test_one_operator_has_control_but_any_can_stop_however_late(mqtt):
    assert "ann has control" in mqtt.send("hold", "bob", mode="C")["message"]
    assert not mqtt.send("take", "bob")["ok"]
    assert not mqtt.deliver(mqtt.command("stop"), "somebody else's secret")["ok"]
    assert mqtt.next("state")["permit"]
    late = mqtt.command("stop", "bob", changes={"expires": 0.0, "instance": "an earlier service"})
    assert mqtt.deliver(late)["ok"]
    state = mqtt.next("state")
    assert state["needs_reset"] and not state["permit"] and state["operator"] == "ann"
    for axis in state["axes"].values():
        assert (axis["state"], axis["mode"], axis["cause"]) == ("fail-safe", "D", "stopped by bob")
        assert not any(valve["commanded"] for valve in axis["valves"].values())
    assert "fail-safe" in mqtt.send("start", motions=["short.csv"])["message"]
    mqtt.do("release")
    mqtt.do("reset", "bob")
    state = mqtt.wait_for(lambda state: state["permit"])
    assert [(a["cause"], a["active"]) for a in state["alarms"] if a["key"] == "stop"] == [
        ("stopped by bob", False)
    ]
    mqtt.do("acknowledge", "bob", key="stop")
    assert "stop" not in [alarm["key"] for alarm in mqtt.next("state")["alarms"]]


def test_a_run_records_its_commands_and_replays(mqtt, served):
    mqtt.do("start", motions=["long.csv"], name="first")
    mqtt.wait_for(lambda state: state["experiment"]["elapsed"] > 0.3)
    assert "already running" in mqtt.send("start", motions=["long.csv"])["message"]
    assert not mqtt.send("zero")["ok"]
    mqtt.do("hold", mode="D", axis="x")
    mqtt.do("note", "bob", text="=SUM(A1) <b>oil</b> {0}")
    mqtt.do("abort", "bob")
    progress = ended(mqtt)
    assert progress["outcome"] == "aborted" and mqtt.next("state")["permit"]
    run = open_run(served[1] / "runs" / progress["run"])
    until(lambda: open_run(run.folder).complete)
    events = run.events()
    done = [(e["sender"], e["command"]) for e in events if e["kind"] == "command" and e["ok"]]
    assert done[-3:] == [("ann", "hold"), ("bob", "note"), ("bob", "abort")]
    assert [e["text"] for e in events if e["kind"] == "note"] == ["=SUM(A1) <b>oil</b> {0}"]
    assert run.manifest["experiment"]["operator"] == "ann"
    assert abs(run.dataframe()["table_accel_x"].iloc[-1]) < 0.05
    assert check_decisions(run).agreement == 1
    (journal,) = (served[1] / "journal").iterdir()
    until(lambda: "bob: abort" in journal.read_text(encoding="utf-8"))


def test_a_start_that_would_pass_a_limit_needs_its_warnings_accepted(mqtt):
    request = {"motions": ["short.csv"], "scale": 3, "mode": "D", "speed": "max"}
    reply = mqtt.send("start", **request)
    assert not reply["ok"] and any("stroke" in warning for warning in reply["warnings"])
    mqtt.do("start", **request, accept_warnings=True)
    progress = ended(mqtt)
    assert progress["outcome"] == "fault" and "trip level" in progress["cause"]


def test_a_motion_must_be_inside_the_data_folder(mqtt, served):
    write_sine(served[1] / "outside.csv", 2)
    assert (
        "not the name of a file inside" in mqtt.send("start", motions=["../outside.csv"])["message"]
    )


def test_a_stop_cancels_a_start_that_is_being_prepared(mqtt, served):
    before = set((served[1] / "runs").iterdir())
    start = mqtt.command("start", motions=["long.csv"])
    mqtt.publish(commands.seal(start, read_secret()))
    mqtt.do("stop")
    mqtt.do("reset")
    assert "cancelled" in mqtt.deliver(start)["message"]
    assert set((served[1] / "runs").iterdir()) == before
