"""The service on MQTT. Nothing waits for it, and it reconnects for as long as it takes."""

import asyncio
import contextlib
import itertools
import time
from collections import deque
from collections.abc import Callable

import aiomqtt

from acvd.mqtt import commands
from acvd.mqtt.connection import new_client, payload_of
from acvd.mqtt.messages import (
    Checks,
    Description,
    Log,
    Message,
    Presence,
    State,
    Status,
    parse,
    topic_of,
)
from acvd.service.commands.receiver import CommandReceiver
from acvd.service.live_rig import LiveRig

_PERIOD = 0.1  # s between blocks of samples
_GRACE = 10.0  # s for a broker that starts together with the service
_SILENCE = 5.0  # s after which another program counts as gone


class Publisher:
    def __init__(
        self,
        live: LiveRig,
        receiver: CommandReceiver,
        status: Callable[[bool], Status],
        state: Callable[[], State],
    ) -> None:
        self.connected = False
        self.checks: Checks | None = None
        self._live, self._receiver, self._status, self._state = live, receiver, status, state
        self._outbox: deque[Message] = deque(maxlen=1000)
        self._wake = asyncio.Event()
        self._handling: set[asyncio.Task[None]] = set()
        self._dashboard_at: float | None = None
        self._twin_at = -_SILENCE
        self._leaving = False
        live.on_event.append(self.send)

    def send(self, message: Message) -> None:
        self._outbox.append(message)
        self._wake.set()

    def leave(self) -> None:
        """Publish the last state, go offline, and return from ``run``."""
        self._leaving = True
        self._wake.set()

    async def run(self) -> None:
        broker, quiet_until = self._live.rig.broker, time.monotonic() + _GRACE
        while not self._leaving:
            will = aiomqtt.Will(self._topic(Status.topic), self._status(False).payload(), 1, True)
            try:
                async with new_client(broker, will) as client:
                    quiet_until = 0.0
                    await self._converse(client)
            except* (aiomqtt.MqttError, OSError, ValueError) as errors:
                if time.monotonic() > quiet_until and not self._leaving:
                    cause = f"no broker at {broker.host}:{broker.port} ({errors.exceptions[0]})"
                    self._live.warn_while("broker", f"{cause}; control and recording go on")
            self.connected = False
            if not self._leaving:
                await asyncio.sleep(0.5)

    async def _converse(self, client: aiomqtt.Client) -> None:
        await client.subscribe(self._topic(commands.TOPIC), qos=1)
        for kind in (Status, Presence):
            await client.subscribe(self._topic(kind.topic))
        self.connected = True
        self._live.warn_while("broker", "")
        if self._dashboard_at is not None and not self._live.alarms.is_active("dashboard"):
            self._dashboard_at = time.monotonic()  # it needs time to reconnect too
        async with asyncio.TaskGroup() as tasks:
            listening = tasks.create_task(self._listen(client))
            await self._speak(client)
            listening.cancel()

    async def _speak(self, client: aiomqtt.Client) -> None:
        live = self._live

        async def publish(message: Message | None, qos: int = 0) -> None:
            if message:
                topic = self._topic(message.topic)
                await client.publish(topic, message.payload(), qos, message.retained)

        await publish(Description(text=live.rig.text))
        await publish(self.checks)
        logged, due, beat_due, ticks = None, time.monotonic(), 0.0, itertools.count()
        while True:
            leaving = self._leaving
            self._wake.clear()
            if self._outbox:
                await publish(self._state())  # before a reply, so that its effect is seen first
            for _ in range(len(self._outbox)):
                await publish(self._outbox.popleft())
            if leaving or time.monotonic() >= due:
                tick, due = 0 if leaving else next(ticks), max(due + _PERIOD, time.monotonic())
                await publish(live.display.take())
                if tick % 2 == 0:
                    await publish(self._state())
                if leaving or time.monotonic() >= beat_due:  # by the clock: ticks slow under load
                    beat_due = time.monotonic() + 4.5 * _PERIOD
                    recent = live.logbook.recent
                    if recent and recent[-1] is not logged:
                        logged = recent[-1]
                        await publish(Log(events=list(recent)))
                    await publish(self._status(not leaving), qos=int(leaving))
                    self._watch_others()
            if leaving:
                return
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(due - time.monotonic()):
                    await self._wake.wait()

    async def _listen(self, client: aiomqtt.Client) -> None:
        async for received in client.messages:
            topic, payload = received.topic.value, payload_of(received)
            if topic == self._topic(commands.TOPIC):
                task = asyncio.ensure_future(self._handle(payload, received.retain))
                self._handling.add(task)
                task.add_done_callback(self._handling.discard)
                await asyncio.sleep(0)
            elif not received.retain and (parsed := parse(topic, payload)):
                message = parsed[1] if parsed[0] == self._live.rig.name else None
                if isinstance(message, Presence):
                    self._dashboard_at = time.monotonic()
                elif isinstance(message, Status) and message.instance != self._receiver.instance:
                    self._twin_at = time.monotonic() if message.online else -_SILENCE

    async def _handle(self, payload: bytes, retained: bool) -> None:
        if reply := await self._receiver.handle(payload, retained):
            self.send(reply)

    def _watch_others(self) -> None:
        now = time.monotonic()
        gone = self._dashboard_at is not None and now - self._dashboard_at > _SILENCE
        twin = now - self._twin_at < _SILENCE
        self._live.warn_while("dashboard", "the dashboard has gone" if gone else "")
        self._live.warn_while("twin", "another service uses this rig's name" if twin else "")

    def _topic(self, leaf: str) -> str:
        return topic_of(self._live.rig.name, leaf)
