"""A browser's WebSocket: one rig's frames go down it, and clicks come up."""

import asyncio
import time
from urllib.parse import urlsplit

from starlette.websockets import WebSocket

from dashboard.gateway.command_request import execute
from dashboard.gateway.context import current
from dashboard.gateway.frames import frame
from dashboard.gateway.outbox import Outbox

_TICK = 0.5  # s


async def feed(socket: WebSocket) -> None:
    origin = socket.headers.get("origin")
    if origin and urlsplit(origin).netloc != socket.headers.get("host"):
        await socket.close(1008)  # another site's page, open in the same browser
        return
    await socket.accept()
    hub, outbox = current().hub, Outbox()
    name = hub.choose(wanted := socket.query_params.get("rig"))
    if (view := hub.view(name)) is None:
        return
    view.watch(outbox)
    jobs = (
        _send(socket, name, outbox),
        _receive(socket, outbox),
        _keep_ticking(wanted, name, outbox),
        outbox.overflowed.wait(),
    )
    tasks = [asyncio.create_task(job) for job in jobs]
    try:
        await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        view.watchers.discard(outbox)
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


def _tick(name: str) -> bytes:
    hub = current().hub
    rigs = {key: view.alive for key, view in hub.rigs.items() if view.status or key == name}
    return frame("tick", {"rig": name, "rigs": rigs, "problem": hub.problem}, time.monotonic())


async def _keep_ticking(wanted: str | None, name: str, outbox: Outbox) -> None:
    """Also tells every page of a stop that is unanswered, whoever gave it, and then of its end."""
    sender, unanswered = current().command_sender, None
    while current().hub.choose(wanted) == name:
        await asyncio.sleep(_TICK)
        outbox.put(_tick(name))
        before, unanswered = unanswered, sender.unanswered_stop(name)
        if outcome := unanswered or (before and sender.last_stop.get(name)):
            outbox.put(frame("outcome", {"id": "stop", **vars(outcome)}))


async def _send(socket: WebSocket, name: str, outbox: Outbox) -> None:
    await socket.send_bytes(_tick(name))  # alone and quick: the browser sets its clock by it
    while True:
        await socket.send_bytes(await outbox.next_batch())


async def _receive(socket: WebSocket, outbox: Outbox) -> None:
    async def answer(payload: str) -> None:
        outbox.put(frame("outcome", await execute(payload)))

    async with asyncio.TaskGroup() as answers:  # a stop never waits behind a start
        async for payload in socket.iter_text():
            if payload == "read":
                outbox.read.set()
            else:
                answers.create_task(answer(payload))
