"""What the gateway and every page share, for the life of the process."""

import asyncio
import contextlib
import os
import signal
from collections.abc import AsyncIterator
from dataclasses import dataclass
from functools import cache

import psutil

from acvd.service.dashboard import VARIABLE, Settings
from dashboard import worker
from dashboard.gateway.command_sender import CommandSender
from dashboard.gateway.hub import Hub
from dashboard.gateway.logins import Logins


@dataclass(frozen=True)
class Context:
    settings: Settings
    hub: Hub
    command_sender: CommandSender
    logins: Logins


@cache
def current() -> Context:
    settings = Settings.model_validate_json(os.environ.pop(VARIABLE))
    hub = Hub(settings.broker, settings.rig)
    command_sender = CommandSender(hub)
    return Context(settings, hub, command_sender, Logins(settings, command_sender))


@contextlib.asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    current().hub.start()
    watching = asyncio.create_task(_end_with(current().settings.parent))
    try:
        yield
    finally:
        watching.cancel()
        worker.shut_down()


async def _end_with(parent: int) -> None:
    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:  # noqa: ASYNC110
            await asyncio.sleep(0.5)
    asyncio.get_running_loop().call_later(3, os._exit, 1)  # should a connection hold it open
    signal.raise_signal(signal.SIGTERM)
