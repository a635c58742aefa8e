"""When the table may move: arming, its lapse, and the level of the permit line."""

import math
import time

from acvd.realtime.runner import Runner
from controller.supervisor.supervisor import Refused, Supervisor
from daq.wiring import Device


class Permit:
    """An arming is good for one start. Nothing that was withdrawn comes back without another."""

    def __init__(self, device: Device, supervisor: Supervisor) -> None:
        self._supervisor = supervisor
        self._needs_arming = device.kind != "simulated"
        self._always = device.permit == "healthy" or not self._needs_arming
        self._armed_until = self._next_step_until = -math.inf  # on time.perf_counter
        self._runner: Runner | None = None  # the one that was permitted to play
        self._next_within = 0.0  # s after its end
        self._was_healthy = False

    @property
    def armed(self) -> bool:
        return time.perf_counter() < self._armed_until

    def level(self) -> bool:
        """What the line should be now. Call it after anything that may change the rig's health."""
        healthy = self._supervisor.healthy
        if self._supervisor.failed or (self._was_healthy and not healthy):
            self.disarm()
            self._runner = None  # the rig may recover while the run is still being recorded
        self._was_healthy = healthy
        if self._runner and self._runner.finished:
            self._runner = None
            if self._next_within and healthy:
                self._next_step_until = time.perf_counter() + self._next_within
        elif self._runner and not self._runner.needs_permit:  # it was cut short
            self._runner = None
        playing = self._runner is not None
        return healthy and (self._always or playing or self._may_start())

    def arm(self, seconds: float) -> None:
        self._armed_until = time.perf_counter() + seconds

    def disarm(self) -> None:
        """A motion that is being brought to rest keeps the permit until it is."""
        self._armed_until = self._next_step_until = -math.inf
        self._next_within = 0.0

    def require_armed(self) -> None:
        """In fail-safe a program ends at once, and gives the better reason."""
        self.level()
        if self._needs_arming and not (self._may_start() or self._supervisor.failed):
            raise Refused("the rig is no longer armed")

    def spend_on(self, runner: Runner, next_within: float) -> None:
        self.disarm()
        self._runner, self._next_within = runner, next_within

    def _may_start(self) -> bool:
        return time.perf_counter() < max(self._armed_until, self._next_step_until)
