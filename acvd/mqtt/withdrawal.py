"""Taking back a start that has been sent, wherever it has got to, and no other experiment.

A service runs each id once. So a note with the start's own id either overtakes the start, which
then does nothing, or finds it there. A start that is there and has no reply is being prepared, and
only then, or while its own run is playing, is an abort sent.
"""

import contextlib
import time
import uuid
from typing import Any

from acvd.mqtt.commands import LIFETIME, Command, Name, seal
from acvd.mqtt.link import Link, until
from acvd.mqtt.messages import Reply, State
from daq.errors import DeviceError

_PATIENCE = 20.0  # s
_ROUND = 2.0  # s for a reply, before everything is asked again


class Withdrawal:
    def __init__(self, link: Link, start: Command, sent_at: float, secret: str) -> None:
        self._link, self._start, self._sent_at, self._secret = link, start, sent_at, secret

    async def run(self) -> str:
        """What became of the start."""
        give_up = time.monotonic() + _PATIENCE
        while time.monotonic() < give_up:
            with contextlib.suppress(DeviceError):
                if verdict := await self._try():
                    return verdict
        return (
            f"THE START IS NOT CONFIRMED AS CANCELLED, and may play: "
            f"{self._link.silence(self._start.rig)}. Use acvd send stop, or the emergency stop"
        )

    async def _try(self) -> str | None:
        start = self._start
        self._post("note", start.id, text="withdrew a start before it arrived")
        # A negative expiry does nothing, but its refusal shows that the note has been read.
        probe = self._post("check", expires=-1.0)
        if not (answer := await until(lambda: self._link.answer(probe, self._secret), _ROUND)):
            return None
        if not await until(lambda: self._reply(probe), _ROUND):  # so the start had the same fate
            return f"the start was refused: {answer.message}"
        before = self._reply()
        test = (await self._link.read(start.rig, State)).experiment
        if verdict := self._never_began():
            return verdict
        if before:  # it began some time ago, so another may have followed it
            ours = test and test.run and test.run.split("/")[0] in before.message
            if not (test and ours and test.phase != "ended"):
                ending = f" ({test.outcome})" if test and ours else ""
                return f"the experiment had begun, and has already ended{ending}"
        abort = self._post("abort")
        aborted = await until(lambda: self._reply(abort), _ROUND)
        if not (aborted and aborted.ok and await until(self._reply, _ROUND)):
            return None
        return self._never_began() or f"the start had been accepted; {aborted.message}"

    def _never_began(self) -> str | None:
        reply = self._reply()
        if reply is None or (reply.ok and not reply.message.startswith("noted")):
            return None
        if reply.ok or reply.message.startswith("cancelled"):
            return "the start is cancelled: nothing was played"
        return f"nothing was played, as the start was refused: {reply.message}"

    def _reply(self, id: str | None = None) -> Reply | None:
        return self._link.reply(id or self._start.id, self._secret)

    def _post(
        self, name: Name, id: str | None = None, expires: float | None = None, **arguments: Any
    ) -> str:
        """Returns the command's id."""
        if expires is None:
            expires = self._start.expires + time.monotonic() - self._sent_at
            if name == "abort":  # one that is held up must not meet a later experiment
                expires -= LIFETIME - _ROUND
        id = id or uuid.uuid4().hex
        changes = {"id": id, "command": name, "arguments": arguments, "expires": expires}
        command = self._start.model_copy(update=changes)
        self._link.post(command.rig, seal(command, self._secret))
        return id
