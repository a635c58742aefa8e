"""The gateway's judgements, which need no browser."""

import asyncio
import json
import re
import struct
import time

import numpy as np
import pytest

from acvd.mqtt import messages
from acvd.mqtt.commands import NAMES, new_command, sign_reply, unseal
from acvd.mqtt.messages import Event, Log, Reply, Samples, Status
from acvd.service.dashboard import Settings
from daq.errors import InputError
from dashboard.gateway import command_sender
from dashboard.gateway.frames import samples_frame
from dashboard.gateway.hub import Hub
from dashboard.gateway.logins import Logins, Throttle
from dashboard.gateway.logouts import Logouts
from dashboard.gateway.outbox import Outbox
from dashboard.gateway.rig_view import RigView
from tests.support.service import quick_rig
from tests.support.shared import ROOT

SECRET, OTHER = "the-secret-of-this-pc", "the-secret-of-another"


def status(uptime=0.0, instance="one", online=True):
    fields = {"rig": "specimen", "simulated": True, "version": "1"}
    return Status(online=online, instance=instance, uptime=uptime, **fields)


def samples(**changes):
    parts = {"min": {"a": [1.0, None]}, "max": {"a": [3.0, None]}, "mean": {"a": [2.0, None]}}
    fields = {"sequence": 1, "clock": 0, "interval": 0.02, "time": 0, "simulated": True}
    return Samples(**fields | parts | {"modes": {}} | changes)


def frames(view):
    async def read():
        outbox = Outbox()
        outbox.read.set()
        view.watch(outbox)
        return await outbox.next_batch()

    batch = asyncio.run(read())
    while batch:
        header, values = struct.unpack("<II", batch[:8])
        frame, rest = json.loads(batch[8 : 8 + header]), batch[8 + header :]
        yield frame | {"values": np.frombuffer(rest[:values], "<f4")}
        batch = rest[values:]


def test_time_spent_in_the_brokers_queue_counts_as_age():
    view = RigView()
    view.receive(status(10.0), False, 100.0)
    view.receive(status(10.5), False, 103.5)
    view.receive(samples(), False, 103.6)
    *_, last = frames(view)
    assert last["timestamp"] == pytest.approx(100.6, abs=0.01)
    np.testing.assert_equal(last["values"], [1, np.nan, 3, np.nan, 2, np.nan])


def test_only_a_fresh_heartbeat_shows_life():
    view = RigView()
    view.receive(status(), True, time.monotonic())
    assert not view.alive and next(frames(view))["timestamp"] is None
    view.receive(status(instance="two"), False, time.monotonic() + 100)
    view.receive(status(online=False), False, time.monotonic())  # the earlier service's will
    assert view.alive
    view.receive(status(instance="two", online=False), False, time.monotonic())
    assert not view.alive


def test_a_page_never_moves_to_another_rig_than_the_one_it_asked_for():
    hub = Hub(quick_rig().broker, "silent")
    hub.view("alive").receive(status(), False, time.monotonic() + 100)
    for number in range(200):  # names that browsers ask for must not crowd out real rigs
        hub.view(f"typo-{number}")
    assert hub.view("late") and hub.view("a/#") is None and len(hub.rigs) <= 50
    assert [hub.choose(name) for name in (None, "silent", "gone")] == ["alive", "silent", "gone"]


def test_the_log_fills_in_missed_events():
    events = [Event(sequence=n, clock=0, time=0, kind="note", text=str(n)) for n in range(4)]
    view = RigView()
    for message in (events[3], events[3], Log(events=events[:3])):
        view.receive(message, False, 0.0)
    assert [event["text"] for event in next(frames(view))["body"]] == ["0", "1", "2", "3"]


@pytest.mark.parametrize(
    "changes", [{"min": {}}, {"max": {"a": [1.0]}}, {"mean": {}}, {"interval": 0}]
)
def test_inconsistent_samples_are_dropped(changes):
    assert samples_frame(samples(**changes), 0.0) is None


def test_the_browsers_types_name_only_what_the_service_has():
    source = (ROOT / "dashboard/static/shell/messages.js").read_text(encoding="utf-8")
    types = re.findall(r"@typedef \{\{(.*?)\}\} (\w+)", source, re.DOTALL)
    assert len(types) == source.count("@typedef {{") > 0
    for body, name in types:
        fields = getattr(messages, name).model_fields
        for key, written in re.findall(r"(\w+): (.*),", body):
            allowed = repr(fields[key].annotation)
            assert ("null" in written) == bool(re.search("None|Optional", allowed)), (name, key)
            choices = re.findall(r"'(.*?)'", allowed) if "Literal" in allowed else []
            assert re.findall(r'"(.*?)"', written) == choices, (name, key)
    assert tuple(re.findall(r'"(\w+)"', source.rsplit("@typedef")[-1])) == NAMES


def test_a_browser_that_stops_reading_is_cut_off():
    outbox = Outbox()
    for _ in range(10_000):
        outbox.put(b"frame")
    assert outbox.overflowed.is_set()


def test_guessing_slows_down_for_the_guesser_alone():
    throttle, admitted = Throttle(), []
    for second in range(100):
        try:
            throttle.admit("guesser", second)
            admitted.append(second)
        except InputError:
            throttle.admit(f"colleague {second}", second)
    assert admitted == [0, 1, 2, 4, 8, 16, 32, 62, 92]


class ScriptedHub(Hub):
    """Stands in for a broker on which ``answer`` gives the replies to each payload."""

    def __init__(self, answer):
        super().__init__(quick_rig().broker, "specimen")
        self.problem, self.answer, self.sent = None, answer, []
        self.rigs["specimen"].receive(status(), False, time.monotonic() + 1000)

    def send(self, rig, payload):
        self.sent.append(payload)
        for reply in self.answer(json.loads(json.loads(payload)["body"])["id"], len(self.sent)):
            self.on_reply(reply)
        return True


def deliver(hub, name, times=1):
    async def main():
        sender = command_sender.CommandSender(hub)
        command = new_command("specimen", status(), name, {}, "ann")
        return await asyncio.gather(*(sender.deliver(command, SECRET) for _ in range(times)))

    return asyncio.run(main())[-1]


def done(id, secret=SECRET):
    return sign_reply(Reply(id=id, ok=True, message="done"), secret)


def test_a_forged_reply_never_confirms_a_stop(monkeypatch):
    monkeypatch.setattr(command_sender, "_STOP_PATIENCE", 0.2)
    outcome = deliver(ScriptedHub(lambda id, _: [done(id, OTHER)]), "stop")
    assert not outcome.ok and outcome.repeating


def test_a_stop_is_repeated_until_it_or_a_later_one_is_answered(monkeypatch):
    monkeypatch.setattr(command_sender, "_STOP_PATIENCE", 0.01)
    monkeypatch.setattr(command_sender, "_REPEAT", 0.001)
    monkeypatch.setattr(command_sender, "_DEFAULT_TIMEOUT", 0.01)
    hub = ScriptedHub(lambda id, _: [done(id) if id == "b" else Reply(id=id, ok=False, message="")])

    async def main():
        sender = command_sender.CommandSender(hub)
        first, second = (new_command("specimen", None, "stop", {}, "ann", id) for id in "ab")
        while len(hub.sent) < 100:
            assert (await sender.deliver(first, OTHER)).repeating
        assert "secret" in sender.unanswered_stop("specimen").message
        assert sender.unanswered_stop("another") is None
        while not (await sender.deliver(first, OTHER)).ok:
            await sender.deliver(second, SECRET)
        count = len(hub.sent)
        await asyncio.sleep(0.05)
        assert len(hub.sent) == count and sender.unanswered_stop("specimen") is None

    asyncio.run(asyncio.wait_for(main(), 60))


def test_a_forged_refusal_does_not_hide_the_true_reply():
    hub = ScriptedHub(lambda id, _: [Reply(id=id, ok=False, message="no"), done(id)])
    assert deliver(hub, "stop").ok


def test_a_lost_stop_is_repeated_but_a_command_that_arrives_twice_is_not(monkeypatch):
    monkeypatch.setattr(command_sender, "_STOP_PATIENCE", 60)
    lossy = ScriptedHub(lambda id, count: [done(id)] * (count == 2))
    assert deliver(lossy, "stop").ok and len(set(lossy.sent)) == 1
    hub = ScriptedHub(lambda id, _: [done(id)])
    assert deliver(hub, "zero", times=2).ok
    assert [unseal(payload, SECRET).command for payload in hub.sent] == ["zero"]


def logins(tmp_path, services_secret):
    hub = ScriptedHub(
        lambda id, _: [sign_reply(Reply(id=id, ok=False, message=""), services_secret)]
    )
    place = {"data": tmp_path, "host": "127.0.0.1", "port": 1, "parent": 1}
    return Logins(
        Settings(broker=hub.broker, rig="specimen", **place), command_sender.CommandSender(hub)
    )


def test_a_token_ends_with_its_logout_its_age_or_its_secret(tmp_path, monkeypatch):
    monkeypatch.setenv("ACVD_SECRET", SECRET)
    first, restarted = logins(tmp_path, SECRET), logins(tmp_path, SECRET)
    token = asyncio.run(first.log_in(" ann ", SECRET, "specimen", "here"))
    assert restarted.operator(token).name == "ann"
    assert not any(map(first.operator, ("x" + token, token[:-1], "", "\ud800.é", None)))
    first.log_out(token)
    assert first.operator(token) is None and logins(tmp_path, SECRET).operator(token) is None
    monkeypatch.setenv("ACVD_HOME", str(tmp_path / "a new container"))
    assert logins(tmp_path, SECRET).operator(token) is None
    with monkeypatch.context() as later:
        later.setattr(time, "time", lambda now=time.time: now() + 8 * 86_400)
        assert restarted.operator(token) is None
    monkeypatch.setenv("ACVD_SECRET", OTHER)
    assert restarted.operator(token) is None
    with pytest.raises(InputError, match="earlier launch"):
        first.enter("")


def test_stored_logouts_are_read_and_forgotten_once_they_have_lapsed(tmp_path):
    """Format 1. The digest is the SHA-256 of "abc", from FIPS 180-2."""
    digest = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
    (folder := tmp_path / ".logouts-1").mkdir()
    for name in (f"99999999999-{digest}", f"1000-{digest[::-1]}", "desktop.ini"):
        (folder / name).touch()
    assert "abc" in Logouts(tmp_path) and "abd" not in Logouts(tmp_path)
    assert sorted(file.name[:4] for file in folder.iterdir()) == ["9999", "desk"]


def test_a_rig_with_a_secret_of_its_own(tmp_path, monkeypatch):
    monkeypatch.setenv("ACVD_SECRET", SECRET)
    monkeypatch.setattr(command_sender, "_REFUSAL_GRACE", 0.01)
    judge = logins(tmp_path, OTHER)
    with pytest.raises(InputError, match="the rig's service has another"):
        asyncio.run(judge.log_in("ann", SECRET, "specimen", "here"))
    operator = judge.operator(asyncio.run(judge.log_in("ann", OTHER, "specimen", "here")))
    assert operator.secret == OTHER and not operator.may_write
