"""When the supervisor found a sensor stuck or saturated. Those readings prove nothing."""

import math
from dataclasses import dataclass

from acvd.runs.run import Run
from daq.recording.events import Event

_NOTICED_WITHIN = 0.1  # s, beyond a channel's stuck_time


@dataclass
class Outage:
    channel: str
    what: str
    start: float  # s
    end: float = math.inf


class Outages:
    """Feed it a run's events in order."""

    def __init__(self, run: Run) -> None:
        self.found: list[Outage] = []
        self._run = run
        self._open: dict[str, Outage] = {}

    def add(self, events: list[Event]) -> None:
        for event in events:
            what, _, channel = (key := event.get("key", "")).partition(":")
            if what not in ("stuck", "saturated") or channel not in self._run.rig.channels:
                continue
            time = self._run.time(event["sample"])
            if event["kind"] == "cleared" and key in self._open:
                self._open.pop(key).end = time
            elif event["kind"] in ("fault", "warning") and key not in self._open:
                delay = self._run.rig.channels[channel].stuck_time * (what == "stuck")
                self._open[key] = Outage(channel, what, time - delay - _NOTICED_WITHIN)
                self.found.append(self._open[key])

    def notes(self) -> list[str]:
        firsts = {o.channel: o for o in reversed(self.found)}.values()
        return [
            f"{o.channel} is left out while it was {o.what}, first from about {o.start:.1f} s"
            for o in firsts
        ]
