"""Alarms stay until they have been acknowledged and their cause has gone."""

import time

from acvd.mqtt.messages import Alarm
from controller.supervisor.supervisor import Refused
from daq.recording.events import Event

# Faults that no check watches. Their cause has gone when fail-safe ends.
_UNWATCHED = (
    "stop",
    "table-fault",
    "device-fault",
    "bad-measurement",
    "control",
    "offset",
    "start-up",
)


class Alarms:
    def __init__(self) -> None:
        self._alarms: dict[str, Alarm] = {}

    def listed(self) -> list[Alarm]:
        """Faults first, then the newest."""
        newest = reversed(self._alarms.values())
        return sorted(newest, key=lambda alarm: alarm.severity != "fault")

    def restore(self, kept: list[Alarm], stopped: bool) -> None:
        """An earlier service's, as it listed them. Checks raise again whatever is still wrong."""
        for alarm in reversed(kept):
            active = stopped and alarm.active and alarm.key.partition(":")[0] in _UNWATCHED
            self._alarms.setdefault(alarm.key, alarm.model_copy(update={"active": active}))

    def is_active(self, key: str) -> bool:
        return key in self._alarms and self._alarms[key].active

    def follow(self, event: Event) -> None:
        kind = event["kind"]
        if kind in ("fault", "warning"):
            key = event["key"]
            self._alarms.pop(key, None)
            self._alarms[key] = Alarm(
                key=key, cause=event["cause"], severity=kind, time=time.time()
            )
        elif kind == "cleared":
            self._clear(event["key"])
        elif kind == "interrupted":  # the next control process raises again what is still wrong
            for key in [key for key in self._alarms if ":" in key]:
                self._clear(key)
        elif kind == "state" and event["state"] != "fail-safe":
            for key in [key for key in self._alarms if key.partition(":")[0] in _UNWATCHED]:
                self._clear(key)

    def acknowledge(self, key: str | None) -> int:
        """One alarm, or all. Returns how many."""
        if key is not None and key not in self._alarms:
            raise Refused(f"there is no alarm {key!r}")
        chosen = [alarm for alarm in self._alarms.values() if key in (None, alarm.key)]
        for alarm in chosen:
            alarm.acknowledged = True
            if not alarm.active:
                del self._alarms[alarm.key]
        return len(chosen)

    def _clear(self, key: str) -> None:
        if alarm := self._alarms.get(key):
            alarm.active = False
            if alarm.acknowledged:
                del self._alarms[key]
