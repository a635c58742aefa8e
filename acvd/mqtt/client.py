"""Talking to a running service: through its broker or, on its own PC, directly."""

import asyncio
import contextlib
from collections.abc import Callable
from typing import Any, TypeVar

import aiomqtt
from pydantic import ValidationError

from acvd.home import read_secret, secret_file, user_name
from acvd.mqtt import commands
from acvd.mqtt.connection import new_client, payload_of, run_async
from acvd.mqtt.local import ask_locally, send_local
from acvd.mqtt.messages import Message, Reply, State, Status, parse, topic_of
from acvd.rig.model import Rig
from daq.errors import DeviceError, InputError

_M = TypeVar("_M", bound=Message)
_TIMEOUT = 10.0  # s
_TO_PREPARE = 180.0  # s; a start is answered once its motions have been simulated


def send(
    rig: Rig,
    name: commands.Name,
    arguments: dict[str, Any] | None = None,
    sender: str | None = None,
) -> Reply:
    """Send a command and wait for its reply. Raises DeviceError if no service answers."""
    if (secret := read_secret()) is None:
        raise InputError(
            f"{secret_file()} is missing: copy it from the service's PC, or set ACVD_SECRET"
        )
    status = None if name == "stop" else read(rig, Status)
    try:
        command = commands.new_command(
            rig.name, status, name, arguments or {}, sender or user_name()
        )
    except ValidationError:
        raise InputError("`name`: give 1 to 80 printable characters") from None
    payload = commands.seal(command, secret)
    if len(payload) > commands.MAX_SIZE:
        raise InputError(f"a command may have at most {commands.MAX_SIZE} bytes")
    timeout = _TO_PREPARE if name == "start" else _TIMEOUT

    def answers(reply: Reply) -> bool:
        # A service cannot sign its refusal of a wrong secret in a way that the sender can check.
        return reply.id == command.id and (commands.is_authentic(reply, secret) or not reply.ok)

    with contextlib.suppress(OSError):
        if answers(reply := send_local(rig.name, payload, rig.broker, timeout)):
            return reply
    return run_async(_await(rig, Reply, answers, payload, timeout))


def read(rig: Rig, kind: type[_M]) -> _M:
    """The service's present Status or State. Raises DeviceError if no service answers."""
    assert kind in (Status, State)
    with contextlib.suppress(OSError, ValidationError):
        answer = ask_locally(rig.name, kind.topic.encode(), rig.broker, _TIMEOUT)
        return kind.model_validate_json(answer)
    return run_async(_await(rig, kind, lambda m: getattr(m, "online", True), None, _TIMEOUT / 2))


async def _await(
    rig: Rig, kind: type[_M], wanted: Callable[[_M], bool], command: bytes | None, seconds: float
) -> _M:
    place = f"{rig.broker.host}:{rig.broker.port}"
    try:
        async with new_client(rig.broker) as client, asyncio.timeout(seconds):
            await client.subscribe(topic_of(rig.name, kind.topic))
            if command:
                await client.publish(topic_of(rig.name, commands.TOPIC), command, qos=1)
            async for received in client.messages:
                name, message = parse(received.topic.value, payload_of(received)) or ("", None)
                fresh = name == rig.name and not received.retain
                if fresh and isinstance(message, kind) and wanted(message):
                    return message
    except aiomqtt.MqttError as error:
        raise DeviceError(
            f"no service runs the rig {rig.name!r} on this PC, and the broker at {place} "
            f"cannot be used ({error})"
        ) from None
    except TimeoutError:
        pass
    raise DeviceError(f"no service answers for the rig {rig.name!r} on the broker at {place}")
