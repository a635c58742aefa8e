"""The checks of ``acvd check``, made by the running service, which holds the device."""

import asyncio
import time
from collections import deque
from dataclasses import asdict

import numpy as np

from acvd.check.findings import Finding
from acvd.check.judge import judge_rig, sample_time
from acvd.control.protocol import Report
from acvd.mqtt.messages import Checks
from acvd.service.publisher import Publisher
from acvd.service.station import Station
from daq.arrays import Volts


class Inspection:
    def __init__(self, station: Station, publisher: Publisher) -> None:
        self._station, self._publisher = station, publisher
        self._recent: deque[Volts] = deque()
        self._held = 0  # samples
        self._seconds = sample_time(station.rig)
        self._due: float | None = self._seconds  # on the rig's clock
        self._outdated = asyncio.Event()
        station.on_report.append(self._follow)

    async def keep_current(self) -> None:
        """Once there are samples, and again after each fault and each zeroing."""
        while True:
            await self._outdated.wait()
            self._outdated.clear()
            try:
                await self.renew()
                self._station.warn_while("checks", "")
            except Exception as error:  # advice must never end control
                self._station.warn_while("checks", f"the checks could not be made: {error!r}")

    async def renew(self) -> str:
        station = self._station
        if station.report.device_open:
            volts = np.vstack([station.report.batch.volts[:0], *self._recent])
            at_rest = station.capture.current is None
            findings = await asyncio.to_thread(
                judge_rig, station.rig, station.device, volts, station.data, at_rest
            )
        else:
            findings = [Finding("fail", "device", station.report.causes[0])]
        checks = {"time": time.time(), "findings": [asdict(finding) for finding in findings]}
        self._publisher.checks = Checks.model_validate(checks)
        self._publisher.send(self._publisher.checks)
        troubles = [f"{f.status}: {f.subject}: {f.text}" for f in findings if f.status != "ok"]
        return "; ".join(troubles) or "every check passed"

    def _follow(self, report: Report) -> None:
        station, volts = self._station, report.batch.volts
        if len(volts):
            self._recent.append(volts)
            self._held += len(volts)
            while self._held - len(self._recent[0]) >= self._seconds * station.device.rate:
                self._held -= len(self._recent.popleft())
        if any(event["kind"] in ("fault", "zeroed") for event in report.batch.events):
            self._due = station.clock + self._seconds
        if self._due is not None and station.clock >= self._due:
            self._due = None
            self._outdated.set()
