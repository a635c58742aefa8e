"""A sender's line to a service, on this PC or through a broker, and all that it has heard."""

import asyncio
import contextlib
import time
from collections.abc import AsyncIterator, Callable, Coroutine
from typing import TYPE_CHECKING, Any, Self, TypeVar

import aiomqtt
from pydantic import ValidationError

from acvd.mqtt import commands
from acvd.mqtt.connection import new_client, payload_of
from acvd.mqtt.local import Address
from acvd.mqtt.messages import Message, Reply, State, Status, parse, topic_of
from daq.errors import DeviceError, InputError

if TYPE_CHECKING:
    from acvd.rig.sections import Broker

_T = TypeVar("_T")
_M = TypeVar("_M", bound=Message)
TIMEOUT = 10.0  # s for an answer
_RECONNECT = 0.3  # s


async def until(condition: Callable[[], _T], seconds: float) -> _T:
    """The condition's value, as soon as that is true or the time is up."""
    give_up = time.monotonic() + seconds
    while not (result := condition()) and time.monotonic() < give_up:  # noqa: ASYNC110
        await asyncio.sleep(0.005)
    return result


class Link:
    def __init__(self, where: str) -> None:
        self.where = where
        self.problem: str | None = None  # why the latest try to get through failed
        self._replies: dict[str, list[Reply]] = {}
        self._latest: dict[tuple[str, str], Message] = {}  # by rig and topic; never retained
        self._tasks: set[asyncio.Task[None]] = set()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def post(self, rig: str, payload: bytes) -> None:
        """Commands leave in the order of posting. Only a reply shows that one arrived."""
        raise NotImplementedError

    def reply(self, id: str, secret: str) -> Reply | None:
        """The service's signed reply to a command, if that has come."""
        signed = (r for r in self._replies.get(id, ()) if commands.is_authentic(r, secret))
        return next(signed, None)

    def answer(self, id: str, secret: str) -> Reply | None:
        """Or else a refusal: that of a wrong secret cannot be signed for the sender to check."""
        refusals = (reply for reply in self._replies.get(id, ()) if not reply.ok)
        return self.reply(id, secret) or next(refusals, None)

    async def read(
        self, rig: str, kind: type[_M], give_up: Callable[[], object] = lambda: False
    ) -> _M:
        """A Status or State from after this call. Raises DeviceError if there is none."""
        key = rig, kind.topic
        self._latest.pop(key, None)
        self._request(rig, kind)
        await until(lambda: key in self._latest or self.problem or give_up(), TIMEOUT)
        if not isinstance(message := self._latest.get(key), kind):
            raise self.silence(rig)
        return message

    def silence(self, rig: str) -> DeviceError:
        cause = f" ({self.problem})" if self.problem else ""
        return DeviceError(f"no service answers for the rig {rig!r} {self.where}{cause}")

    def _request(self, rig: str, kind: type[Message]) -> None:
        """On a broker, they come unasked."""

    def _hear(self, rig: str, message: Message) -> None:
        if isinstance(message, Reply):
            self._replies.setdefault(message.id, []).append(message)
        elif getattr(message, "online", True):
            self._latest[rig, message.topic] = message

    def _spawn(self, work: Coroutine[Any, Any, None]) -> None:
        self._tasks.add(task := asyncio.ensure_future(work))
        task.add_done_callback(self._tasks.discard)


class LocalLink(Link):
    def __init__(self, address: Address) -> None:
        super().__init__("on this PC")
        self._address = address

    def post(self, rig: str, payload: bytes) -> None:
        self.problem = None
        self._spawn(self._ask(rig, payload, Reply))

    def _request(self, rig: str, kind: type[Message]) -> None:
        self.problem = None
        self._spawn(self._ask(rig, kind.topic.encode(), kind))

    async def _ask(self, rig: str, line: bytes, kind: type[Message]) -> None:
        try:
            self._hear(rig, kind.model_validate_json(await self._address.ask(line)))
        except ValidationError:
            self.problem = "the service gave no reply"
        except OSError as error:
            self.problem = str(error)


class BrokerLink(Link):
    """Reconnects for as long as it is open. ``rig`` may be "+", for every rig."""

    def __init__(self, broker: "Broker", rig: str) -> None:
        super().__init__(f"on the broker at {broker.host}:{broker.port}")
        self.known: dict[str, Status] = {}  # by rig, whether retained or not
        self._broker, self._rig = broker, rig
        self._client: aiomqtt.Client | None = None

    @property
    def connected(self) -> bool:
        return self._client is not None

    async def connect(self, seconds: float) -> bool:
        self._spawn(self._listen())
        if not await until(lambda: self.connected or self.problem, seconds):
            self.problem = "the broker does not answer"
        return self.connected

    def post(self, rig: str, payload: bytes) -> None:
        async def publish(client: aiomqtt.Client) -> None:
            with contextlib.suppress(aiomqtt.MqttError):
                await client.publish(topic_of(rig, commands.TOPIC), payload, qos=1)

        if self._client:
            self._spawn(publish(self._client))

    async def _listen(self) -> None:
        topics = [(topic_of(self._rig, kind.topic), 0) for kind in (Reply, Status, State)]
        while True:
            try:
                async with new_client(self._broker) as client:
                    await client.subscribe(topics)
                    self._client, self.problem = client, None
                    async for raw in client.messages:
                        rig, message = parse(raw.topic.value, payload_of(raw)) or ("", None)
                        if isinstance(message, Status):
                            self.known[rig] = message
                        if message and not raw.retain:
                            self._hear(rig, message)
            except (aiomqtt.MqttError, InputError, OSError, ValueError) as error:
                self._client, self.problem = None, f"the broker cannot be used: {error}"
            await asyncio.sleep(_RECONNECT)


@contextlib.asynccontextmanager
async def reach(rig: str, broker: "Broker") -> AsyncIterator[Link]:
    """Directly if the rig's service is on this PC. Raises DeviceError if the broker is down."""
    address = Address.of(rig, broker.host, broker.port)
    if address.running and address.file.exists():
        async with LocalLink(address) as local:
            yield local
        return
    new_client(broker)  # an unreadable password or certificate is bad input
    async with BrokerLink(broker, rig) as link:
        if not await link.connect(TIMEOUT):
            raise DeviceError(
                f"no service runs the rig {rig!r} on this PC, and none can be reached "
                f"{link.where} ({link.problem})"
            )
        yield link
