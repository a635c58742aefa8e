"""The one connection to the broker, however many browsers are open."""

import asyncio
import contextlib
import re
import threading
import time
from collections.abc import Callable
from typing import Any

import aiomqtt
from pydantic import TypeAdapter, ValidationError

from acvd.mqtt import commands
from acvd.mqtt.connection import new_client, payload_of, run_async
from acvd.mqtt.messages import Description, Message, Presence, Reply, parse, topic_of
from acvd.rig.sections import Broker
from daq.errors import InputError
from daq.settings import Name
from dashboard.gateway.rig_view import RigView

_LEAVES = ("status", "rig", "state", "samples", "events", "log", "checks", "replies")
_NAME = TypeAdapter(Name)
_MAX_RIGS = 50
_RETRY = 0.5  # s


class Hub:
    """MQTT has a thread of its own, as it cannot use the server's loop on Windows."""

    def __init__(self, broker: Broker, first: str) -> None:
        self.rigs = {first: RigView()}  # replaced, never changed: pages' threads read it
        self.problem: str | None = "connecting to the broker"
        self.on_reply: Callable[[Reply], None] = lambda _: None
        self.broker, self._first = broker, first
        self._link: tuple[aiomqtt.Client, asyncio.AbstractEventLoop] | None = None

    def start(self) -> None:
        listening = self._listen(asyncio.get_running_loop())
        threading.Thread(target=run_async, args=(listening,), daemon=True).start()
        self._publish_presence()

    def choose(self, wanted: object) -> str:
        """The rig to show. One that was asked for never gives way: Stop must mean that rig."""
        if isinstance(wanted, str) and _is_name(wanted):
            return wanted
        alive = [name for name, view in self.rigs.items() if view.alive]
        return alive[0] if alive and not self.rigs[self._first].status else self._first

    def view(self, name: str) -> RigView | None:
        """Made if need be, and if the name and the number of rigs allow. On the loop only."""
        if name not in self.rigs and _is_name(name):
            kept = self.rigs
            if len(kept) >= _MAX_RIGS:
                kept = {n: v for n, v in kept.items() if v.alive or v.watchers or n == self._first}
            if len(kept) < _MAX_RIGS:
                self.rigs = kept | {name: RigView()}
        return self.rigs.get(name)

    def send(self, rig: str, payload: bytes, leaf: str = commands.TOPIC) -> bool:
        """False if there is no connection. Only a reply shows that a command arrived."""
        if link := self._link:
            client, loop = link
            publishing = client.publish(topic_of(rig, leaf), payload)
            asyncio.run_coroutine_threadsafe(publishing, loop)
        return link is not None

    def _publish_presence(self) -> None:
        """From the server's loop, so that the service also notices a dashboard that hangs."""
        asyncio.get_running_loop().call_later(1, self._publish_presence)
        for name, view in self.rigs.items():
            if view.alive:
                self.send(name, Presence().payload(), Presence.topic)

    async def _listen(self, server: asyncio.AbstractEventLoop) -> None:
        def hand_over(*call: Any) -> None:
            with contextlib.suppress(RuntimeError):  # the server has closed
                server.call_soon_threadsafe(*call)

        while True:
            try:
                async with new_client(self.broker) as client:
                    await client.subscribe([(topic_of("+", leaf), 0) for leaf in _LEAVES])
                    self._link, self.problem = (client, asyncio.get_running_loop()), None
                    async for raw in client.messages:
                        if parsed := parse(raw.topic.value, payload_of(raw)):
                            hand_over(self._receive, *parsed, raw.retain, time.monotonic())
            except (aiomqtt.MqttError, InputError, OSError, ValueError) as error:
                where = f"{self.broker.host}:{self.broker.port}"
                cause = re.sub(r"^\[.*?\] ", "", str(error))  # without the error's number
                self._link, self.problem = None, f"no connection to the broker at {where} ({cause})"
            await asyncio.sleep(_RETRY)

    def _receive(self, name: str, message: Message, retained: bool, now: float) -> None:
        if isinstance(message, Reply):
            self.on_reply(message)
            return
        if (view := self.view(name)) is None:
            return
        if not isinstance(message, Description):
            view.receive(message, retained, now)
        elif message.text != view.text:
            view.describe(message.text)


def _is_name(text: str) -> bool:
    try:
        return bool(_NAME.validate_python(text))
    except ValidationError:
        return False
