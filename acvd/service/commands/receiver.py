"""Lets through only commands that are authentic, new and in time, whatever the broker allows."""

import asyncio
import time
import uuid
from collections import OrderedDict
from collections.abc import Awaitable, Callable

from acvd.mqtt.commands import MAX_LIFETIME, Command, Rejected, sign_reply, unseal
from acvd.mqtt.messages import Reply
from acvd.service.live_rig import LiveRig

_REMEMBERED = 10_000  # commands; older ones have long expired
_COMPLAIN_EVERY = 5.0  # s, so that a flood cannot fill the journal


class CommandReceiver:
    def __init__(
        self,
        live: LiveRig,
        secret: str,
        execute: Callable[[Command], Awaitable[Reply]],
        abandon: Callable[["asyncio.Task[Reply]"], None],
    ) -> None:
        """``abandon`` is given a command's task when its sender stops waiting for the reply."""
        self.instance = uuid.uuid4().hex
        self._live, self._secret, self._execute = live, secret, execute
        self._abandon = abandon
        self._started = time.monotonic()
        self._replies: OrderedDict[str, asyncio.Task[Reply]] = OrderedDict()
        self._complained = -_COMPLAIN_EVERY

    @property
    def uptime(self) -> float:
        return time.monotonic() - self._started

    async def handle(self, payload: bytes, retained: bool = False) -> Reply | None:
        """A repeated command gets its first reply again."""
        try:
            if retained:
                raise Rejected("it was retained by the broker")
            command = unseal(payload, self._secret)
        except Rejected as rejection:
            self._complain(str(rejection))
            if rejection.id is None:
                return None
            return Reply(id=rejection.id, ok=False, message=str(rejection))
        if command.id not in self._replies:
            if objection := self._objection(command):
                if command.expires >= 0:  # a negative expiry only tests the secret, at a login
                    self._complain(f"{command.command} from {command.sender}: {objection}")
                return sign_reply(Reply(id=command.id, ok=False, message=objection), self._secret)
            self._replies[command.id] = asyncio.ensure_future(self._execute(command))
            if len(self._replies) > _REMEMBERED:
                self._replies.popitem(last=False)
        executing = self._replies[command.id]
        try:
            return sign_reply(await asyncio.shield(executing), self._secret)
        except asyncio.CancelledError:
            self._abandon(executing)
            raise

    def _objection(self, command: Command) -> str | None:
        if command.rig != self._live.rig.name:
            return "it is meant for another rig"
        if command.command == "stop":
            return None  # obeyed however late it comes
        if command.instance != self.instance:
            return "the service has restarted since it was sent"
        if command.expires < self.uptime:
            return "it came too late"
        if command.expires > self.uptime + MAX_LIFETIME:
            return f"it must expire within {MAX_LIFETIME:g} s"
        return None

    def _complain(self, cause: str) -> None:
        if self.uptime - self._complained >= _COMPLAIN_EVERY:
            self._complained = self.uptime
            self._live.tell("rejected", cause=cause)
