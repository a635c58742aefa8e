"""Gathers the loop's samples, decisions and events into reports."""

import time
from collections.abc import Callable
from typing import Unpack

import numpy as np

from acvd.realtime.link import Link
from acvd.realtime.protocol import Report
from acvd.runs.events import events_of
from controller.supervisor.supervisor import Supervisor
from daq.arrays import Codes, Volts
from daq.recording.batch import Batch
from daq.recording.events import Details, Event, Kind

PERIOD = 0.045  # s of the wall clock between reports
LONGEST = 0.5  # s of samples in one


class Reporter:
    def __init__(
        self, supervisor: Supervisor, link: Link, on_stop: Callable[[str], None] = lambda _: None
    ) -> None:
        """``on_stop`` is told of each change of ``stop``, and must not wait."""
        self.speed = 1.0
        self.device_open = self.permit = self.armed = False
        self.stop = supervisor.causes[0] if supervisor.latched else ""
        self.quit_causes: tuple[str, ...] = ()
        self._on_stop = on_stop
        self._supervisor, self._link = supervisor, link
        config = supervisor.config
        self._no_volts = np.empty((0, len(config.channels)), dtype=np.float32)
        self._no_decisions = np.empty((0, 2, len(config.axes)), dtype=np.int16)
        self._longest = LONGEST * config.sample_rate
        self._begin()

    def add(self, volts: Volts, decisions: Codes, latency: float) -> None:
        self._volts.append(volts)
        self._decisions.append(decisions)
        if self.speed == 1:
            self._latencies.append(latency)
        self._events += events_of(self._supervisor)
        full = self._supervisor.sample - self._first >= self._longest
        # Reporting each event at once also keeps every batch to one set of offsets.
        if self._events or full or time.perf_counter() >= self._due:
            self.flush()

    def tell(self, kind: Kind, **details: Unpack[Details]) -> None:
        self._events += events_of(self._supervisor)
        self._events.append({"sample": self._supervisor.sample, "kind": kind, **details})

    def skip_to(self, sample: int) -> None:
        """Leave a gap."""
        self._supervisor.skip_to(sample)
        self.flush()

    def flush(self) -> None:
        supervisor = self._supervisor
        batch = Batch(
            first=self._first,
            volts=np.concatenate(self._volts),
            decisions=np.concatenate(self._decisions),
            offsets=self._offsets,
            events=self._events + events_of(supervisor),
            snapshot=self._snapshot,
        )
        self._follow_stop(batch.events)
        latencies = self._latencies
        self._begin()
        states, modes = (
            tuple(self._snapshot[f"machine.{k}"].tolist()) for k in ("states", "modes")
        )
        self._link.report(
            Report(
                batch=batch,
                time=time.time(),
                latencies=latencies,
                states=states,
                modes=modes,
                causes=supervisor.causes,
                relays=supervisor.relays,
                latched=supervisor.latched,
                speed=self.speed,
                device_open=self.device_open,
                permit=self.permit and self.device_open,
                armed=self.armed,
                stop=self.stop,
                quit_causes=self.quit_causes,
                zero=supervisor.zero,
                glitches=supervisor.glitches,
                replaced=supervisor.replaced,
            )
        )
        if self.speed > 1:
            self._link.wait_for_room()

    def _follow_stop(self, events: list[Event]) -> None:
        stop = ""
        if self._supervisor.latched:
            causes = (event["cause"] for event in events if event.get("recovery") == "reset")
            stop = self.stop or next((c for c in causes if c not in self.quit_causes), "")
        if stop != self.stop:
            self.stop = stop
            self._on_stop(stop)

    def _begin(self) -> None:
        self._first = self._supervisor.sample
        self._snapshot = self._supervisor.snapshot()
        self._offsets = self._supervisor.offsets
        self._volts, self._decisions = [self._no_volts], [self._no_decisions]
        self._latencies: list[float] = []
        self._events: list[Event] = []
        self._due = time.perf_counter() + PERIOD
