"""Losing the broker, a subscriber, the disk or the clock never touches control."""

import asyncio
import contextlib
import socket
import sys

import aiomqtt
import numpy as np
import psutil
import pytest

from acvd.mqtt.connection import new_client, run_async
from tests.acvd.service.faults.lab import causes
from tests.support.ni import until

BROKER = "acvd.mqtt.embedded"


@contextlib.contextmanager
def undisturbed(lab, warning=None):
    """A test during which the outputs never change, and of which no sample is lost."""
    lab.begin("C")
    since = lab.emulator.changed_at
    yield
    assert (lab.emulator.contacts, lab.emulator.changed_at) == (((True,) * 4, True), since)
    run = lab.ended()
    assert not causes(run) and run.summary["lost_samples"] == 0
    assert np.diff(run.dataframe([])["time"]) == pytest.approx(1 / run.rate)
    if warning:
        assert any(e["kind"] == "warning" and warning in e["cause"] for e in run.events())


def controls_on(lab):
    clock = lab.state().clock
    lab.wait_for(lambda state: state.clock > clock + 0.5 and state.permit, "control to go on")


def warned(lab, words):
    assert lab.alarm(words).severity == "warning"
    controls_on(lab)


def cleared(lab, words):
    until(lambda: not lab.alarm(words).active, f"{words!r} to clear")


def hears_samples(lab, filler=0):
    """Whether a new subscriber is sent samples, after publishing ``filler`` times 100 kB."""

    async def listen():
        async with new_client(lab.rig.broker) as client, asyncio.timeout(20):
            for _ in range(filler):
                await client.publish("filler", bytes(100_000), qos=1)
            await client.subscribe("acvd/specimen/samples")
            async for message in client.messages:
                if message.topic.value.endswith("/samples"):
                    return True

    with contextlib.suppress(aiomqtt.MqttError, TimeoutError):
        return run_async(listen())


def test_a_killed_broker_is_restarted(lab):
    until(lambda: hears_samples(lab))
    with undisturbed(lab, "no broker"):
        lab.service.child(BROKER).kill()
        warned(lab, "no broker")
        cleared(lab, "no broker")
        assert hears_samples(lab)


def test_a_subscriber_that_stops_reading_is_dropped(lab):
    connect = b"\x10\x0d\x00\x04MQTT\x04\x02\x00\x00\x00\x01s"
    subscribe_to_all = b"\x82\x06\x00\x01\x00\x01#\x00"
    until(lambda: hears_samples(lab))
    with undisturbed(lab), socket.create_connection(("127.0.0.1", lab.rig.broker.port)) as stalled:
        stalled.sendall(connect)
        assert stalled.recv(4) == b"\x20\x02\x00\x00"
        stalled.sendall(subscribe_to_all)
        broker = lab.service.child(BROKER)

        def held():
            return any(c.raddr == stalled.getsockname() for c in broker.net_connections())

        assert held()
        until(lambda: hears_samples(lab, filler=30) and not held(), "it to be dropped")
        controls_on(lab)


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's file size")
def test_a_full_disk_loses_nothing_if_room_is_made(lab):
    service = psutil.Process(lab.service.process.pid)
    room = service.rlimit(psutil.RLIMIT_FSIZE)
    with undisturbed(lab, "the disk failed"):
        written = (lab.recording().folder / "samples.arrows").stat().st_size
        service.rlimit(psutil.RLIMIT_FSIZE, (written + 1001, room[1]))  # in the midst of a batch
        try:
            warned(lab, "the disk failed")
        finally:
            service.rlimit(psutil.RLIMIT_FSIZE, room)
        cleared(lab, "the disk failed")


def test_a_slow_disk_loses_nothing(lab):
    with undisturbed(lab, "the disk is slow"):
        (lab.flags / "slow-disk").touch()
        warned(lab, "the disk is slow")
        (lab.flags / "slow-disk").unlink()
        cleared(lab, "the disk is slow")


def test_the_wall_clock_may_step(lab):
    with undisturbed(lab, "clock stepped"):
        (lab.flags / "clock-behind").touch()
        warned(lab, "clock stepped by -86400 s")
        cleared(lab, "clock stepped")
        (lab.flags / "clock-behind").unlink()
        warned(lab, "clock stepped by +86400 s")
