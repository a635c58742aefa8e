"""Gathers the loop's samples, decisions and events into reports."""

import time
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
    def __init__(self, supervisor: Supervisor, link: Link) -> None:
        self.speed = 1.0
        self.device_open = False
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
            )
        )
        if self.speed > 1:
            self._link.wait_for_room()

    def _begin(self) -> None:
        self._first = self._supervisor.sample
        self._snapshot = self._supervisor.snapshot()
        self._offsets = self._supervisor.offsets
        self._volts, self._decisions = [self._no_volts], [self._no_decisions]
        self._latencies: list[float] = []
        self._events: list[Event] = []
        self._due = time.perf_counter() + PERIOD
