"""Stop, abort and disarm, which must find their rig whatever has become of its file."""

import asyncio
import contextlib
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from acvd.home import user_name
from acvd.mqtt import commands
from acvd.mqtt.client import order
from acvd.mqtt.link import TIMEOUT, BrokerLink, Link, LocalLink, until
from acvd.mqtt.local import Address, running_here
from acvd.mqtt.messages import Reply
from acvd.mqtt.salvage import Salvaged, is_name
from daq.errors import DeviceError

_TO_CONNECT = 3.0  # s, before the services of this PC are tried instead
_TO_HEAR = 1.5  # s: three heartbeats
_REPEAT = 0.5  # s


@dataclass(frozen=True)
class Stopped:
    """``stopped`` only on the service's signed word."""

    rig: str
    where: str
    stopped: bool
    message: str
    id: str = ""  # of the command


class Stopper:
    """Stops the rig that the file names if that is running, and otherwise all on this PC."""

    def __init__(
        self, sender: str | None, secret: str, tell: Callable[[Stopped], None],
        warn: Callable[[str], None],
    ) -> None:  # fmt: skip
        self.results: list[Stopped] = []
        self._sender, self._secret, self._tell, self._warn = sender, secret, tell, warn

    async def stop(self, wanted: Salvaged, named: bool) -> None:
        """``named``: the user gave a file. With none, the built-in rig is only one guess more."""
        address = wanted.address
        if named and address and address.running:
            await self._stop_here([address])
            return
        here = running_here()
        if named and wanted.name:
            if not await self._stop_on_broker(wanted, here, self._warn):
                await self._stop_here([a for a in here if a.rig == wanted.name] or here)
            return
        stopping = asyncio.ensure_future(self._stop_here(here))
        await asyncio.wait([stopping], timeout=_REPEAT)  # before the broker's modules are loaded
        if address not in here and not (here and named and wanted.on_this_pc):
            await self._stop_on_broker(wanted, here, None if here else self._warn)
        await stopping

    async def _stop_on_broker(
        self, wanted: Salvaged, here: list[Address], warn: Callable[[str], None] | None
    ) -> bool:
        """Whether the named rig is there. With no ``warn``, its absence is no news."""
        name, names_here = wanted.name, {address.rig for address in here}
        elsewhere = not (here and wanted.on_this_pc)  # the rig may well be on another PC
        async with BrokerLink(wanted.broker(), "+") as link:

            def fail(cause: str) -> None:
                self._record(Stopped(name or "the rig", link.where, False, cause))

            if not await link.connect(_TO_CONNECT if here else TIMEOUT):
                if elsewhere:
                    fail(str(link.problem))
                elif name and warn:
                    warn(f"there is no rig {name!r} {link.where}")
                return False
            if command := name and self._command(name):
                link.post(command.rig, commands.seal(command, self._secret))
            if await until(lambda: command and self._heard(link, command), _TO_HEAR) and command:
                await self._insist(link, command)
                return True
            if name in link.known and warn:
                fail("its service is offline")
                return False
            if name and warn:
                warn(f"there is no rig {name!r} {link.where}")
            if elsewhere and name not in names_here:
                others = [rig for rig in _online(link) if rig not in names_here]
                if len(others) == 1:
                    await self._insist(link, self._command(others[0]))
                elif others:
                    fail(f"several rigs are there ({', '.join(others)}): name one in the file")
            return False

    def _heard(self, link: BrokerLink, command: commands.Command) -> bool:
        status = link.known.get(command.rig)
        return bool(link.answer(command.id, self._secret) or (status and status.online))

    async def _stop_here(self, addresses: list[Address]) -> None:
        async def stop(address: Address) -> None:
            async with LocalLink(address) as link:
                await self._insist(link, self._command(address.rig))

        await asyncio.gather(*map(stop, addresses))

    async def _insist(self, link: Link, command: commands.Command) -> None:
        """A service obeys one id once, however often it comes."""
        give_up, reply = time.monotonic() + TIMEOUT, None
        while not reply and time.monotonic() < give_up:
            link.post(command.rig, commands.seal(command, self._secret))
            await until(lambda: link.reply(command.id, self._secret), _REPEAT)
            reply = link.answer(command.id, self._secret)
        cause = reply.message if reply else link.problem or "its service does not answer"
        self._record(Stopped(command.rig, link.where, bool(reply and reply.ok), cause, command.id))

    def _command(self, rig: str) -> commands.Command:
        for sender in (self._sender, user_name()):
            with contextlib.suppress(ValidationError):
                return commands.new_command(rig, None, "stop", {}, sender or "")
        return commands.new_command(rig, None, "stop", {}, "operator")

    def _record(self, result: Stopped) -> None:
        self.results.append(result)
        self._tell(result)


async def order_leniently(
    wanted: Salvaged,
    named: bool,
    name: commands.Name,
    arguments: dict[str, Any],
    sender: str | None,
    secret: str,
) -> tuple[str, Reply]:
    """The rig that took the command, and its reply. Raises DeviceError rather than guess."""

    async def locally(address: Address) -> tuple[str, Reply]:
        async with LocalLink(address) as link:
            return address.rig, await order(link, address.rig, name, arguments, sender, secret)

    if wanted.address and wanted.address.running:
        return await locally(wanted.address)
    here, rig = running_here(), wanted.name
    fitting = [address for address in here if address.rig == rig or not (named and rig)]
    if not rig and wanted.on_this_pc and len(fitting) == 1:
        return await locally(fitting[0])
    async with BrokerLink(wanted.broker(), "+") as link:

        def online() -> list[str]:
            return [found for found in _online(link) if rig in (found, None)]

        if await link.connect(_TO_CONNECT):
            await until(lambda: rig and online(), _TO_HEAR)
            if len(found := online()) == 1 and (rig or {a.rig for a in here} <= set(found)):
                return found[0], await order(link, found[0], name, arguments, sender, secret)
        ruled_out = (link.connected or wanted.on_this_pc) and not online()
        if len(fitting) == 1 and ruled_out and not (named and rig in link.known):
            return await locally(fitting[0])
        cause = str(link.silence(rig)) if rig else "the file does not say which rig is meant"
        if running := sorted({*_online(link), *(address.rig for address in here)}):
            cause += f". Running: {', '.join(running)}. Give its file with --rig, or send stop"
        raise DeviceError(cause)


def _online(link: BrokerLink) -> list[str]:
    return sorted(rig for rig, status in link.known.items() if status.online and is_name(rig))
