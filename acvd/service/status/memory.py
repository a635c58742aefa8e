"""The service's side of what outlasts a restart. The simulated rig remembers nothing."""

import asyncio
import datetime

from acvd.mqtt.messages import Alarm
from acvd.realtime.standing import Keeper, read_standing, standing, standing_file
from acvd.rig.model import Rig
from acvd.service.status.alarms import Alarms
from daq.backend import DeviceInfo

_TO_WRITE = 1.0  # s for which the reply to a stop waits for the disk


class Memory:
    def __init__(self, alarms: Alarms, faults_only: bool) -> None:
        """A single command has nobody to acknowledge its warnings, so it passes on only faults."""
        self.stop = ""  # the cause of the one that stood at the start
        self._alarms, self._faults_only = alarms, faults_only
        self._keeper: Keeper | None = None
        self._recalled: list[Alarm] = []

    @property
    def trouble(self) -> str:
        trouble = self._keeper and self._keeper.trouble
        return f"stops and alarms may not outlast a restart: {trouble}" if trouble else ""

    def open(self, rig: Rig, device: DeviceInfo) -> None:
        if rig.device.kind != "simulated" and self._keeper is None:
            self._keeper = Keeper(standing_file(rig, device, "service"))
            self._recalled = read_standing(self._keeper.path).alarms

    def recall(self, stop: str) -> None:
        """Once the control process has said which stop it found."""
        self.stop = stop
        self._alarms.restore(self._recalled, bool(stop))

    def as_warnings(self) -> list[str]:
        """What stood at the start."""
        texts = [f"the rig was left in fail-safe: {self.stop}"] if self.stop else []
        return texts + [
            f"nobody has acknowledged the alarm of {_when(alarm)}: {alarm.cause}"
            for alarm in self._recalled
            if alarm.cause != self.stop
        ]

    def acknowledge_recalled(self) -> None:
        causes = {self.stop, *(alarm.cause for alarm in self._recalled)}
        for alarm in self._alarms.listed():
            if alarm.cause in causes:
                self._alarms.acknowledge(alarm.key)
        self._recalled = []

    def keep(self, stop: str) -> None:
        if self._keeper:
            recalled = {alarm.key for alarm in self._recalled}
            alarms = [
                alarm.model_copy()
                for alarm in self._alarms.listed()
                if not alarm.acknowledged
                and (alarm.severity == "fault" or alarm.key in recalled or not self._faults_only)
            ]
            self._keeper.keep(standing(stop, alarms))

    async def written(self) -> bool:
        return self._keeper is None or await asyncio.to_thread(self._keeper.wait, _TO_WRITE)

    def close(self) -> None:
        if self._keeper:
            self._keeper.close()


def _when(alarm: Alarm) -> str:
    try:
        return f"{datetime.datetime.fromtimestamp(alarm.time):%Y-%m-%d %H:%M}"
    except (OverflowError, OSError, ValueError):
        return "an unknown time"
