"""The ``start`` command: prepare, predict, and only then play."""

import asyncio
from functools import partial
from pathlib import Path
from typing import Any

from acvd.experiments.experiment import Experiment
from acvd.experiments.findings import Findings
from acvd.home import MOTIONS, RUNS
from acvd.realtime.protocol import Abort, Arm, Report
from acvd.service.commands.authority import Authority
from acvd.service.live_rig import LiveRig
from acvd.service.playing.sequencer import Sequencer
from acvd.service.preparer import Prepared, prepare_apart
from acvd.service.recording.capture import new_folder
from controller.supervisor.states import FAIL_SAFE, STARTUP, STATE_NAMES
from controller.supervisor.supervisor import Refused

ARMED_FOR = 60.0  # s


class Warned(Refused):
    def __init__(self, findings: Findings) -> None:
        super().__init__("read the warnings; to start all the same, accept them")
        self.findings = findings


class Starter:
    def __init__(self, live: LiveRig, sequencer: Sequencer, authority: Authority) -> None:
        self.playing: asyncio.Task[list[Path]] | None = None
        self._live, self._sequencer, self._authority = live, sequencer, authority
        self._starting: asyncio.Task[Any] | None = None  # the command, until it is answered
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
        if self._live.data is None:
            raise Refused("this rig is run by a single command; use acvd serve to take starts")

    async def arm(self) -> None:
        """The control process holds the arming, and lets it lapse."""
        await self._live.host.order(Arm(ARMED_FOR))

    def withdraw_arming(self, cause: str) -> None:
        """With it goes a start that has not yet used it. An experiment that has goes on."""
        self._live.host.post(Arm(0))
        progress = self._sequencer.progress
        if self.needs_arming and progress and progress.phase == "preparing":
            self._sequencer.cancel(cause)

    def abandon(self, command: asyncio.Task[Any]) -> None:
        """If that command is a start, nobody is waiting for the motion any more."""
        if command is self._starting:
            cause = "the sender of the start hung up"
            self._sequencer.cancel(cause)
            self._live.host.post(Abort(cause))

    async def start(self, sender: str, arguments: dict[str, Any]) -> tuple[str, Findings]:
        live, sequencer = self._live, self._sequencer
        self.require_ready()
        if self.needs_arming and not live.report.armed:
            raise Refused("the rig is not armed: check that it is clear, then arm it")
        before = sequencer.progress
        sequencer.reserve(str(arguments.get("kind", "earthquake"))[:20])
        self._starting = command = asyncio.current_task()
        try:
            try:
                experiments, findings = await self._prepare(dict(arguments))
            except BaseException:
                sequencer.progress = before
                raise
            return f"started; recording in {await self._play(experiments, sender)}", findings
        finally:
            if self._starting is command:
                self._starting = None

    async def _prepare(self, request: dict[str, Any]) -> Prepared:
        live, sequencer = self._live, self._sequencer
        assert live.data
        accepted = request.pop("accept_warnings", False) is True
        accepted |= request.get("warnings") is not None  # the preparer sees that they are the same
        preparing = prepare_apart(request, live.rig, live.data / MOTIONS)
        experiments, findings = await sequencer.unless_cancelled(preparing)
        sequencer.check_not_cancelled()
        if findings.warnings and not accepted:
            raise Warned(findings)
        if self.needs_arming and not live.report.armed:
            raise Refused("the arming lapsed while the motion was being prepared: arm it again")
        return experiments, findings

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

    def _follow(self, _: Report) -> None:
        if self._sequencer.busy:
            self._authority.renew()
