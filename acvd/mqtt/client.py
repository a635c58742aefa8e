"""Talking to a running service: through its broker or, on its own PC, directly."""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from pydantic import ValidationError

from acvd.home import read_secret, secret_file, user_name
from acvd.mqtt import commands
from acvd.mqtt.connection import run_async
from acvd.mqtt.link import TIMEOUT, Link, reach, until
from acvd.mqtt.messages import Message, Reply, Status
from acvd.mqtt.withdrawal import Withdrawal
from daq.errors import DeviceError, InputError

if TYPE_CHECKING:
    from acvd.rig.model import Rig

_M = TypeVar("_M", bound=Message)
_TO_PREPARE = 180.0  # s; a start is answered once its motions have been simulated


def send(
    rig: "Rig",
    name: commands.Name,
    arguments: dict[str, Any] | None = None,
    sender: str | None = None,
    cancelled: Callable[[], bool] = lambda: False,
) -> Reply:
    """Send a command and wait for its reply. Raises DeviceError if no service answers.

    Once ``cancelled`` is true, a start is taken back, and Cancelled says what became of it.
    """
    secret = require_secret()

    async def converse() -> Reply:
        async with reach(rig.name, rig.broker) as link:
            return await order(link, rig.name, name, arguments or {}, sender, secret, cancelled)

    return run_async(converse())


def read(rig: "Rig", kind: type[_M]) -> _M:
    """The service's present Status or State. Raises DeviceError if no service answers."""

    async def converse() -> _M:
        async with reach(rig.name, rig.broker) as link:
            return await link.read(rig.name, kind)

    return run_async(converse())


class Cancelled(DeviceError):
    """The sender gave a start up. The message says how far it had got."""


def require_secret() -> str:
    if (secret := read_secret()) is None:
        raise InputError(
            f"{secret_file()} is missing: copy it from the service's PC, or set ACVD_SECRET"
        )
    return secret


async def order(
    link: Link,
    rig: str,
    name: commands.Name,
    arguments: dict[str, Any],
    sender: str | None,
    secret: str,
    cancelled: Callable[[], bool] = lambda: False,
) -> Reply:
    try:
        status = None if name == "stop" else await link.read(rig, Status, cancelled)
    except DeviceError:
        if not cancelled():
            raise
    if cancelled():
        raise Cancelled("the start is cancelled: it had not been sent")
    heard_at = time.monotonic()
    try:
        command = commands.new_command(rig, status, name, arguments, sender or user_name())
    except ValidationError:
        raise InputError("`name`: give 1 to 80 printable characters") from None
    if len(payload := commands.seal(command, secret)) > commands.MAX_SIZE:
        raise InputError(f"a command may have at most {commands.MAX_SIZE} bytes")
    link.post(rig, payload)
    await until(
        lambda: link.answer(command.id, secret) or link.problem or cancelled(),
        _TO_PREPARE if name == "start" else TIMEOUT,
    )
    if cancelled():
        raise Cancelled(await Withdrawal(link, command, heard_at, secret).run())
    if reply := link.answer(command.id, secret):
        return reply
    doubt = ". The start may still play: see acvd send status" if name == "start" else ""
    raise DeviceError(f"{link.silence(rig)}{doubt}")
