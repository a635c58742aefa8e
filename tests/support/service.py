"""A real service and a real broker on ports of their own, and a client that watches them."""

import contextlib
import json
import socket
import subprocess
import threading

import numpy as np
import paho.mqtt.client as paho

from acvd.home import read_secret
from acvd.mqtt import commands
from acvd.mqtt.messages import Status
from acvd.rig.load import load_rig
from acvd.service.background import running
from tests.support.needs import tool
from tests.support.ni import changed, until

QUICK = {
    "supervisor.settling": 0.2,
    "supervisor.offset_time": 0.3,
    "recording.after": 0.5,
    "table.max_displacement": 100,  # a sine that starts from rest drifts
    "device.read_timeout": 30,  # so that a busy machine is not taken for a frozen controller
    "supervisor.service_timeout": 60,  # nor for a silent service
}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def quick_rig(changes=None):
    """The built-in rig with a short start-up, and a broker port of its own."""
    return changed(load_rig(), QUICK | {"broker.port": free_port()} | (changes or {}))


def write_sine(path, seconds, amplitude=0.27, frequency=0.45):
    time = np.arange(round(seconds * 100) + 1) / 100
    rows = np.c_[time, amplitude * np.sin(2 * np.pi * frequency * time)]
    np.savetxt(path, rows, delimiter=",", header="time [s],accel [m/s^2]", comments="")
    return path


@contextlib.contextmanager
def mosquitto(port):
    command = [tool("mosquitto"), "-p", str(port)]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            until(lambda: listening(port), "Mosquitto")
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def serving(rig, data):
    with running(rig, data) as background:
        assert background.wait_until_ready()
        until(lambda: background.service.state().permit, "start-up")
        yield background


class Watcher:
    """An independent MQTT client, which reads the topics as plain JSON."""

    def __init__(self, rig):
        self.rig, self.seen, self._lock = rig, {}, threading.Lock()
        self.client = paho.Client(paho.CallbackAPIVersion.VERSION2)
        self.client.reconnect_delay_set(0.1, 0.5)
        self.client.on_connect = lambda client, *_: client.subscribe(f"acvd/{rig.name}/#")
        self.client.on_message = self._keep

    def __enter__(self):
        until(lambda: listening(self.rig.broker.port), "the broker")
        self.client.connect("127.0.0.1", self.rig.broker.port)
        self.client.loop_start()
        until(lambda: self.all("state") and self.all("status"), "the service's topics")
        return self

    def __exit__(self, *_):
        self.client.disconnect()
        self.client.loop_stop()

    def _keep(self, _, __, message):
        if (leaf := message.topic.rpartition("/")[2]) != "commands":
            with self._lock:
                self.seen.setdefault(leaf, []).append(json.loads(message.payload))

    def all(self, leaf):
        with self._lock:
            return list(self.seen.get(leaf, ()))

    def next(self, leaf):
        count = len(self.all(leaf))
        return until(lambda: self.all(leaf)[count:], leaf)[-1]

    def wait_for(self, condition):
        """A state published from now on that meets the condition."""
        return until(lambda: condition(state := self.next("state")) and state, "the state")

    def command(self, name, /, sender="ann", changes=None, **arguments):
        status = Status.model_validate(self.all("status")[-1])
        command = commands.new_command(self.rig.name, status, name, arguments, sender)
        return command.model_copy(update={"expires": status.uptime + 50} | (changes or {}))

    def publish(self, payload, retain=False):
        self.client.publish(f"acvd/{self.rig.name}/commands", payload, 1, retain).wait_for_publish()

    def deliver(self, command, secret=None):
        count = len(self.all("replies"))
        self.publish(commands.seal(command, secret or read_secret()))

        def replies():
            return [reply for reply in self.all("replies")[count:] if reply["id"] == command.id]

        return until(replies, f"a reply to {command.command}", timeout=180)[0]

    def send(self, name, /, sender="ann", **arguments):
        return self.deliver(self.command(name, sender, **arguments))

    def do(self, name, /, sender="ann", **arguments):
        reply = self.send(name, sender, **arguments)
        assert reply["ok"], reply
        return reply
