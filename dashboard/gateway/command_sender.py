"""Delivering a command, and waiting for the service's signed reply."""

import asyncio
import contextlib
from dataclasses import dataclass, field

from acvd.mqtt.commands import MAX_SIZE, Command, is_authentic, new_command, seal
from acvd.mqtt.local import send_local
from acvd.mqtt.messages import Reply
from dashboard.gateway.hub import Hub

_TIMEOUTS = {"start": 90.0, "check": 30.0}  # s for a reply
_DEFAULT_TIMEOUT = 6.0
_REPEAT = 0.4  # s between tries of a stop
_REFUSAL_GRACE = 1.0  # s for which an unsigned refusal may yet be overruled by a signed reply


@dataclass(frozen=True)
class Outcome:
    ok: bool
    message: str
    warnings: list[str] = field(default_factory=list)
    signed: bool = False  # by the service, with the sender's secret


class CommandSender:
    def __init__(self, hub: Hub) -> None:
        self._hub = hub
        self._waiting: dict[str, asyncio.Queue[Reply]] = {}
        self._deliveries: dict[str, asyncio.Task[Outcome]] = {}
        hub.on_reply = self._receive_reply

    async def deliver(self, command: Command, secret: str) -> Outcome:
        """A command that arrives twice is sent once, and outlives the browser that gave it."""
        if command.id not in self._deliveries:
            self._deliveries[command.id] = asyncio.create_task(self._deliver(command, secret))
            asyncio.get_running_loop().call_later(120, self._deliveries.pop, command.id)
        return await asyncio.shield(self._deliveries[command.id])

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
        # A late heartbeat is no reason to drop a click: the command's own expiry judges that.
        online = view and view.status and view.status.online
        if command.command != "stop" and (self._hub.problem or not online):
            return Outcome(False, f"not sent: {self._hub.problem or 'the service is not running'}")
        reply = await self._exchange(
            command, secret, _TIMEOUTS.get(command.command, _DEFAULT_TIMEOUT)
        )
        if reply is None:
            return Outcome(False, self._hub.problem or "the service did not answer")
        if not is_authentic(reply, secret):
            return Outcome(False, "the service does not accept your secret: log in again")
        return Outcome(reply.ok, reply.message, reply.warnings, signed=True)

    async def _exchange(self, command: Command, secret: str, seconds: float) -> Reply | None:
        """The signed reply, or failing that any other."""
        payload, reply = seal(command, secret), None
        self._waiting[command.id] = replies = asyncio.Queue[Reply](100)
        sent = self._hub.send(command.rig, payload)
        repeating = None
        if command.command == "stop":
            repeating = asyncio.create_task(self._repeat_stop(command.rig, payload, sent))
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
            if repeating:
                repeating.cancel()
        return reply

    async def _repeat_stop(self, rig: str, payload: bytes, sent: bool) -> None:
        """Repeat a stop, also straight to a service on this PC, which needs no broker."""

        def locally() -> Reply | None:
            try:
                return send_local(rig, payload, self._hub.broker)
            except OSError:
                return None

        view = self._hub.rigs.get(rig)
        if sent and view and view.alive:
            await asyncio.sleep(_REPEAT)
        while True:
            if reply := await asyncio.to_thread(locally):
                self._receive_reply(reply)
            await asyncio.sleep(_REPEAT)
            self._hub.send(rig, payload)

    def _receive_reply(self, reply: Reply) -> None:
        with contextlib.suppress(KeyError, asyncio.QueueFull):
            self._waiting[reply.id].put_nowait(reply)
