"""The service's socket on its own PC, which needs no broker; and the lock against a second service.

One line goes in, a sealed command or "status" or "state", and one message comes back.
"""

import asyncio
import contextlib
import hashlib
import socket
from collections.abc import Awaitable, Callable, Iterator
from pathlib import Path

import filelock
from pydantic import ValidationError

from acvd.home import home
from acvd.mqtt.commands import MAX_SIZE
from acvd.mqtt.messages import Message, Reply
from acvd.rig.sections import Broker
from daq.errors import InputError


class AlreadyRunning(InputError):
    """Another service on this PC has the rig."""


def _address_file(rig: str, broker: Broker) -> Path:
    """A rig is known by its name on its broker."""
    place = f"{broker.host.lower().replace('localhost', '127.0.0.1')}:{broker.port}"
    return home() / f"{rig}@{hashlib.sha256(place.encode()).hexdigest()[:8]}.port"


@contextlib.contextmanager
def lock_rig(rig: str, broker: Broker, wait: float = 0.2) -> Iterator[None]:
    """The operating system releases the lock when its holder dies."""
    lock = filelock.FileLock(_address_file(rig, broker).with_suffix(".lock"), thread_local=False)
    try:
        lock.acquire(timeout=wait)
    except filelock.Timeout:
        raise AlreadyRunning(
            f"a service is already running the rig {rig!r} on this PC: "
            "use acvd send or the dashboard, or stop it first"
        ) from None
    try:
        yield
    finally:
        lock.release()


def ended_abruptly(rig: str, broker: Broker) -> bool:
    """Whether the rig's last service left its address behind. Ask while holding the lock."""
    return _address_file(rig, broker).exists()


async def serve_locally(
    rig: str, broker: Broker, answer: Callable[[bytes], Awaitable[Message | None]]
) -> None:
    async def serve_client(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        ignored = (OSError, ValueError, asyncio.CancelledError)
        with contextlib.closing(writer), contextlib.suppress(*ignored):
            line = await asyncio.wait_for(reader.readline(), 5)
            if message := await answer(line.strip()):
                writer.write(message.payload() + b"\n")
                await writer.drain()

    address = _address_file(rig, broker)
    server = await asyncio.start_server(serve_client, "127.0.0.1", 0, limit=MAX_SIZE)
    try:
        address.write_text(str(server.sockets[0].getsockname()[1]), encoding="ascii")
        await asyncio.Future()
    finally:
        server.close()
        address.unlink(missing_ok=True)


def ask_locally(rig: str, payload: bytes, broker: Broker, timeout: float) -> bytes:
    """Raises OSError if no service of that rig runs on this PC."""
    with contextlib.suppress(AlreadyRunning), lock_rig(rig, broker, wait=0):
        raise ConnectionError("no service runs on this PC")  # any address left is a dead one's
    try:
        port = int(_address_file(rig, broker).read_text(encoding="ascii"))
    except ValueError:
        raise ConnectionError("the service is still starting") from None
    with (
        socket.create_connection(("127.0.0.1", port), timeout) as link,
        link.makefile("rb") as lines,
    ):
        link.sendall(payload + b"\n")
        return lines.readline()


def send_local(rig: str, payload: bytes, broker: Broker, timeout: float = 5.0) -> Reply:
    """Deliver a sealed command. Raises OSError if no service of that rig runs on this PC."""
    try:
        return Reply.model_validate_json(ask_locally(rig, payload, broker, timeout))
    except ValidationError:
        raise ConnectionError("the service gave no reply") from None
