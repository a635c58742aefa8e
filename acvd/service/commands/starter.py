"""The ``start`` command: prepare, predict, and only then play."""

import asyncio
from functools import partial
from pathlib import Path
from typing import Any

from acvd.experiments.experiment import Experiment
from acvd.home import MOTIONS, RUNS
from acvd.realtime.protocol import Report
from acvd.service.commands.authority import Authority
from acvd.service.live_rig import LiveRig
from acvd.service.playing.sequencer import Sequencer
from acvd.service.preparer import prepare_apart
from acvd.service.recording.capture import new_folder
from controller.supervisor.states import FAIL_SAFE, STARTUP, STATE_NAMES
from controller.supervisor.supervisor import Refused


class Warned(Refused):
    def __init__(self, warnings: list[str]) -> None:
        super().__init__("read the warnings; to start all the same, accept them")
        self.warnings = warnings


class Starter:
    def __init__(self, live: LiveRig, sequencer: Sequencer, authority: Authority) -> None:
        self.playing: asyncio.Task[list[Path]] | None = None
        self._live, self._sequencer, self._authority = live, sequencer, authority
        live.on_report.append(self._follow)

    @property
    def needs_arming(self) -> bool:
        """On the emulated device too, so that a lab rehearses it."""
        return self._live.rig.device.kind != "simulated"

    def require_ready(self) -> None:
        report = self._live.report
        if report.states[0] in (STARTUP, FAIL_SAFE):
            raise Refused(f"the rig is in {STATE_NAMES[report.states[0]]}: {report.causes[0]}")
        if self._sequencer.busy:
            raise Refused("an experiment is already running")

    async def start(self, sender: str, arguments: dict[str, Any]) -> str:
        live, sequencer = self._live, self._sequencer
        self.require_ready()
        if live.data is None:
            raise Refused("this rig is run by a single command; use acvd serve to take starts")
        if self.needs_arming and not self._authority.armed:
            raise Refused("the rig is not armed: check that it is clear, then arm it")
        request = dict(arguments)
        accepted = request.pop("accept_warnings", False) is True
        before = sequencer.progress
        sequencer.reserve(str(request.get("kind", "earthquake"))[:20])
        try:
            folder = live.data / MOTIONS
            preparing = prepare_apart(request, live.rig, folder)
            experiments, warnings = await sequencer.unless_cancelled(preparing)
            sequencer.check_not_cancelled()
            if warnings and not accepted:
                raise Warned(warnings)
            if self.needs_arming and not self._authority.armed:
                raise Refused("the rig was disarmed while the motion was being prepared")
        except BaseException:
            sequencer.progress = before
            raise
        self._authority.disarm()
        return f"started; recording in {await self._play(experiments, sender)}"

    async def _play(self, experiments: list[Experiment], operator: str) -> str:
        """Returns the run's name once the first has begun."""
        assert self._live.data
        first, started = experiments[0], asyncio.Event()
        label = "plan" if len(experiments) > 1 else first.label or first.kind
        folder = partial(new_folder, self._live.data / RUNS, label)
        self.playing = playing = asyncio.ensure_future(
            self._sequencer.play(experiments, folder, operator, on_start=started.set)
        )
        playing.add_done_callback(lambda _: started.set())
        await started.wait()
        if playing.done():
            playing.result()
        assert self._sequencer.progress
        return str(self._sequencer.progress.run)

    def _follow(self, report: Report) -> None:
        if report.states[0] == FAIL_SAFE:
            self._authority.disarm()
        if self._sequencer.busy:
            self._authority.renew()
