"""MQTT topics, messages and commands: as declared, and as an outside program meets them."""

import contextlib
import hmac
import json
import os
import shutil
import uuid
from pathlib import Path

import paho.mqtt.client as paho

import acvd
from acvd.experiments import requests
from acvd.mqtt import commands, messages
from acvd.service.commands import handlers
from tests.project.promises.readers import inputs
from tests.project.promises.readers.documents import keys, printed
from tests.project.promises.readers.experiments import event_keys
from tests.project.promises.readers.schemas import accepted, published
from tests.project.promises.stored import FILES
from tests.support.ni import until
from tests.support.service import Watcher, serving

_SECRET = "a secret for this test"
_TOPICS = ("status", "state", "samples", "events", "log", "rig", "checks", "replies")
_EVENTS = ("state", "mode", "fault", "warning", "experiment", "command", "note", "recording")


def promises():
    yield from _declared()
    os.environ["ACVD_SECRET"] = _SECRET
    file, data = inputs.small_rig("energy"), Path("data").resolve()
    shutil.copytree(FILES, data / "motions")
    rig = acvd.load_rig(file)
    with serving(rig, data), Watcher(rig) as watcher:
        yield from _operate(watcher, file)
        until(lambda: all(map(watcher.all, _TOPICS)), "every topic")
        for leaf in _TOPICS:
            yield from (f"{_topic(leaf)}: {key}" for key in watcher.all(leaf)[-1])
        for event in until(lambda: _events(watcher), "every kind of event"):
            yield from keys(f"{_topic('events')}.details of kind {event['kind']}", event["details"])
        yield from (f"{topic}: is retained" for topic in _retained(rig))
    (folder,) = (data / "runs").iterdir()
    yield from event_keys(acvd.open_run(folder), ("command", "note"))


def _topic(leaf):
    return f"acvd/<rig>/{leaf}"


def _declared():
    for message in messages.Message.__subclasses__():
        yield from published(_topic(message.topic), message)
        yield f"{_topic(message.topic)}: is {'' if message.retained else 'not '}retained"
    yield from accepted(f"{_topic(commands.TOPIC)}.body", commands.Command)
    for name in commands.NAMES:
        yield f"command {name}: known"
    for name, model in handlers._ARGUMENTS.items():
        yield from accepted(f"command {name}", model)
    for kind, model in requests._KINDS.items():
        yield from accepted(f"command start {kind}", model)
        yield from accepted(f"command start {kind}", requests.Seen)


def _operate(watcher, file):
    def do(name, **arguments):
        reply = _send(watcher, name, arguments)
        assert reply["ok"], reply
        return f"command {name}: is carried out, given ({', '.join(arguments)})"

    yield from (do("take", force=True), do("check"), do("arm"), do("disarm"))
    yield from (do("hold", mode="C", axis="x"), do("automatic", axis="x"))
    yield do("start", motions=["wave.csv"], scale=2, accept_warnings=True)
    alarm = watcher.wait_for(lambda now: now["alarms"])["alarms"][0]
    yield from (do("note", text="a note"), do("acknowledge", key=alarm["key"]))
    yield from keys("acvd send status", printed("send", "status", "--rig", file))
    yield from keys("acvd send COMMAND", printed("send", "note", "another", "--rig", file))
    yield do("abort")
    watcher.wait_for(lambda now: now["experiment"]["phase"] == "ended" and not now["recording"])
    yield from (do("zero"), do("stop"), do("reset"), do("release"))


def _send(watcher, name, arguments):
    """As docs/mqtt.md tells other programs to, with none of acvd's code."""
    status, id = watcher.all("status")[-1], uuid.uuid4().hex
    body = json.dumps({
        "id": id, "rig": status["rig"], "sender": "a script", "instance": status["instance"],
        "expires": status["uptime"] + 50, "command": name, "arguments": arguments,
    })  # fmt: skip
    watcher.publish(json.dumps({"schema": 1, "body": body, "signature": _sign(body)}))
    reply = until(lambda: [r for r in watcher.all("replies") if r["id"] == id], name, 180)[0]
    assert reply["signature"] == _sign(f"reply\n{id}\n{int(reply['ok'])}\n{reply['message']}")
    return reply


def _sign(text):
    return hmac.new(_SECRET.encode(), text.encode(), "sha256").hexdigest()


def _events(watcher):
    events = [event for event in watcher.all("events") if event["kind"] in _EVENTS]
    return events if {event["kind"] for event in events} == set(_EVENTS) else None


def _retained(rig):
    """The topics that a latecomer gets from the broker's store. It waits for all that should be."""
    expected = {m.topic for m in messages.Message.__subclasses__() if m.retained}
    stored = set()
    client = paho.Client(paho.CallbackAPIVersion.VERSION2)
    client.on_connect = lambda *_: client.subscribe(f"acvd/{rig.name}/#")
    client.on_message = lambda _, __, m: m.retain and stored.add(m.topic.rpartition("/")[2])
    with contextlib.ExitStack() as stack:
        client.connect("127.0.0.1", rig.broker.port)
        client.loop_start()
        stack.callback(client.loop_stop)
        stack.callback(client.disconnect)
        until(lambda: expected <= stored, "the retained messages")
    return map(_topic, stored)
