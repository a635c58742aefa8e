"""All that has been received from one rig, and the browsers that are watching it."""

import math
import time
from collections import deque

from acvd.mqtt.messages import Checks, Event, Log, Message, Samples, State, Status
from acvd.rig.load import parse_rig
from acvd.rig.model import Rig
from daq.errors import InputError
from dashboard.gateway.frames import frame, layout, samples_frame
from dashboard.gateway.outbox import Outbox

_HISTORY = 620  # blocks of samples: a minute
_EVENTS = 100
_HEARTBEAT_TIMEOUT = 2.0  # s without a heartbeat, after which the service counts as gone
_DRIFT = 1e-3  # the most by which two PCs' clocks run apart, in s/s


class RigView:
    """Changed only on the server's loop. Pages' threads read its public attributes."""

    def __init__(self) -> None:
        self.text: str | None = None
        self.rig: Rig | None = None
        self.status: Status | None = None
        self.state: State | None = None
        self.checks: Checks | None = None
        self.watchers: set[Outbox] = set()
        self._latest: dict[str, bytes] = {}
        self._history: deque[bytes] = deque(maxlen=_HISTORY)
        self._events: deque[Event] = deque(maxlen=_EVENTS)
        self._last_heartbeat = -math.inf
        self._offset = math.inf  # our clock less the service's, over the quickest delivery
        self._lag = 0.0  # of the latest heartbeat behind that: time spent queued in the broker

    @property
    def alive(self) -> bool:
        """Judged by heartbeat, since a broker may keep a dead service's retained status."""
        return (
            bool(self.status and self.status.online)
            and time.monotonic() - self._last_heartbeat < _HEARTBEAT_TIMEOUT
        )

    def watch(self, outbox: Outbox) -> None:
        for encoded in (*self._latest.values(), self._log(), *self._history):
            outbox.put(encoded)
        self.watchers.add(outbox)

    def describe(self, text: str) -> None:
        """``text`` is the rig file, which a newer service may have written."""
        self.text = text
        try:
            self.rig = parse_rig(text, "its rig file")
            body = layout(self.rig)
        except InputError as error:
            self.rig, body = None, {"problem": str(error)}
        self._retain("layout", frame("layout", body))

    def receive(self, message: Message, retained: bool, now: float) -> None:
        if isinstance(message, Status):
            other = self.status and message.instance != self.status.instance
            if other and self.alive and not message.online:
                return  # the last will of a service that has already been replaced
            self._heartbeat(message, retained, now)
        timestamp = None if retained else now - self._lag
        match message:
            case Status() | State():
                self.state = message if isinstance(message, State) else self.state
                body = message.model_dump(mode="json")
                self._retain(message.topic, frame(message.topic, body, timestamp))
            case Samples() if timestamp is not None and (
                encoded := samples_frame(message, timestamp)
            ):
                self._history.append(encoded)
                self._broadcast(encoded)
            case Event() if not retained and self._worth_listing(message):
                if all(event.sequence != message.sequence for event in self._events):
                    self._events.append(message)
                    self._broadcast(frame("event", message.model_dump(mode="json")))
            case Log():
                known = {event.sequence: event for event in self._events}
                listed = filter(self._worth_listing, message.events)
                if missed := {e.sequence: e for e in listed if e.sequence not in known}:
                    self._events = deque((e for _, e in sorted((known | missed).items())), _EVENTS)
                    self._broadcast(self._log())
            case Checks():
                self.checks = message

    def _heartbeat(self, status: Status, retained: bool, now: float) -> None:
        if self.status and status.instance != self.status.instance:
            self._offset = math.inf
            self._history.clear()
            self._events.clear()
            self._broadcast(frame("restart", None))
        self.status = status
        if status.online and not retained:
            allowed = self._offset + _DRIFT * (now - self._last_heartbeat)
            self._offset = min(allowed, now - status.uptime)
            self._lag, self._last_heartbeat = now - status.uptime - self._offset, now

    def _worth_listing(self, event: Event) -> bool:
        """The predictive law switches every second, which would bury all else."""
        return not (event.kind == "mode" and self.rig and self.rig.law.kind == "predictive")

    def _log(self) -> bytes:
        return frame("log", [event.model_dump(mode="json") for event in self._events])

    def _retain(self, kind: str, encoded: bytes) -> None:
        self._latest[kind] = encoded
        self._broadcast(encoded)

    def _broadcast(self, encoded: bytes) -> None:
        for outbox in self.watchers:
            outbox.put(encoded)
