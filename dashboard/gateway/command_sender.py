"""Delivering a command, and waiting for the service's signed reply."""

import asyncio
import contextlib
from dataclasses import dataclass, field

from pydantic import ValidationError

from acvd.mqtt.commands import MAX_SIZE, Command, is_authentic, new_command, seal
from acvd.mqtt.local import Address
from acvd.mqtt.messages import Reply
from dashboard.gateway.hub import Hub

_TIMEOUTS = {"start": 90.0, "check": 30.0}  # s for a reply
_DEFAULT_TIMEOUT = 6.0
_REMEMBERED = 120.0  # s after its outcome, for which a command's id is known again
_STOP_PATIENCE = 1.0  # s, after which a stop's sender is told that it is still being repeated
_REPEAT = 0.4  # s between tries of a stop
_REFUSAL_GRACE = 1.0  # s for which an unsigned refusal may yet be overruled by a signed reply
_SILENT = "the service did not answer"
_WRONG_SECRET = "the service does not accept your secret: log in again"


@dataclass(frozen=True)
class Outcome:
    ok: bool
    message: str
    warnings: list[str] = field(default_factory=list)
    signed: bool = False  # by the service, with the sender's secret
    repeating: bool = False  # a stop that has no answer yet


class CommandSender:
    def __init__(self, hub: Hub) -> None:
        self._hub = hub
        self._waiting: dict[str, asyncio.Queue[Reply]] = {}
        self._deliveries: dict[str, asyncio.Task[Outcome]] = {}
        self._stops: dict[str, Command] = {}  # unanswered, by id, oldest first
        self._overtaken: dict[str, Reply] = {}  # by a later stop, which had this reply
        self._refused: set[str] = set()
        self.last_stop: dict[str, Outcome] = {}  # by rig
        hub.on_reply = self._receive_reply

    async def deliver(self, command: Command, secret: str) -> Outcome:
        """A command that arrives twice is sent once, and outlives the browser that gave it."""
        if (delivery := self._deliveries.get(command.id)) is None:
            loop = asyncio.get_running_loop()
            delivery = asyncio.create_task(self._deliver(command, secret))
            self._deliveries[command.id] = delivery
            delivery.add_done_callback(
                lambda _: loop.call_later(_REMEMBERED, self._deliveries.pop, command.id)
            )
        await asyncio.wait(
            [delivery], timeout=_STOP_PATIENCE if command.command == "stop" else None
        )
        return delivery.result() if delivery.done() else self._unanswered(command)

    def unanswered_stop(self, rig: str) -> Outcome | None:
        stops = [stop for stop in self._stops.values() if stop.rig == rig]
        return self._unanswered(stops[-1]) if stops else None

    async def accepts(self, rig: str, secret: str, sender: str) -> bool | None:
        """Whether the service has this secret; None if it does not say.

        The question is a command that has already expired: it does nothing, and is refused
        with a signature only if it was authentic.
        """
        view = self._hub.rigs.get(rig)
        if not (view and view.alive):
            return None
        probe = new_command(rig, view.status, "check", {}, sender)
        reply = await self._exchange(
            probe.model_copy(update={"expires": -1.0}), secret, _DEFAULT_TIMEOUT
        )
        return None if reply is None else is_authentic(reply, secret)

    async def _deliver(self, command: Command, secret: str) -> Outcome:
        view = self._hub.rigs.get(command.rig)
        if len(seal(command, secret)) > MAX_SIZE:
            return Outcome(False, "not sent: it is too long")
        if command.command == "stop":
            return await self._stop(command, secret)
        # A late heartbeat is no reason to drop a click: the command's own expiry judges that.
        if self._hub.problem or not (view and view.status and view.status.online):
            return Outcome(False, f"not sent: {self._hub.problem or 'the service is not running'}")
        reply = await self._exchange(
            command, secret, _TIMEOUTS.get(command.command, _DEFAULT_TIMEOUT)
        )
        if reply is None:
            return Outcome(False, self._hub.problem or _SILENT)
        if not is_authentic(reply, secret):
            return Outcome(False, _WRONG_SECRET)
        return Outcome(reply.ok, reply.message, reply.warnings, signed=True)

    async def _exchange(self, command: Command, secret: str, seconds: float) -> Reply | None:
        """The signed reply, or failing that any other."""
        payload, reply = seal(command, secret), None
        self._waiting[command.id] = replies = asyncio.Queue[Reply](100)
        self._hub.send(command.rig, payload)
        try:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(seconds) as limit:
                    while not (reply and is_authentic(reply, secret)):
                        if reply and not reply.ok:
                            soon = asyncio.get_running_loop().time() + _REFUSAL_GRACE
                            limit.reschedule(min(soon, limit.when() or soon))
                        reply = await replies.get()
        finally:
            del self._waiting[command.id]
        return reply

    async def _stop(self, stop: Command, secret: str) -> Outcome:
        """Repeated, however long it takes, until it or a later stop has the service's signed reply.

        A late stop costs a test, and a lost one may cost more. A service obeys each id once.
        """
        self._stops[stop.id] = stop
        self._waiting[stop.id] = replies = asyncio.Queue[Reply](100)
        payload = seal(stop, secret)
        ways = [self._repeat_on_broker(stop.rig, payload), self._repeat_locally(stop.rig, payload)]
        repeating = [asyncio.create_task(way) for way in ways]
        try:
            while True:
                reply = await replies.get()
                if reply is self._overtaken.get(stop.id) or is_authentic(reply, secret):
                    break
                if not reply.ok:
                    self._refused.add(stop.id)
            for earlier in list(self._stops.values())[: list(self._stops).index(stop.id)]:
                if earlier.rig == stop.rig:
                    self._overtaken[earlier.id] = reply
                    self._receive_reply(reply, earlier.id)
        finally:
            del self._stops[stop.id], self._waiting[stop.id]
            self._overtaken.pop(stop.id, None)
            self._refused.discard(stop.id)
            for task in repeating:
                task.cancel()
        self.last_stop[stop.rig] = outcome = Outcome(reply.ok, reply.message, signed=True)
        return outcome

    async def _repeat_on_broker(self, rig: str, payload: bytes) -> None:
        while True:
            self._hub.send(rig, payload)
            await asyncio.sleep(_REPEAT)

    async def _repeat_locally(self, rig: str, payload: bytes) -> None:
        """A service on this PC needs no broker."""
        while True:
            with contextlib.suppress(OSError, ValidationError):
                address = Address.of(rig, self._hub.broker.host, self._hub.broker.port)
                async with asyncio.timeout(_DEFAULT_TIMEOUT):
                    self._receive_reply(Reply.model_validate_json(await address.ask(payload)))
            await asyncio.sleep(_REPEAT)

    def _unanswered(self, stop: Command) -> Outcome:
        cause = _WRONG_SECRET if stop.id in self._refused else self._hub.problem or _SILENT
        return Outcome(False, cause, repeating=True)

    def _receive_reply(self, reply: Reply, id: str | None = None) -> None:
        with contextlib.suppress(KeyError, asyncio.QueueFull):
            self._waiting[id or reply.id].put_nowait(reply)
