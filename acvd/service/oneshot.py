"""A service that lives for one command: it plays experiments, records them and ends."""

import asyncio
import math
import signal
import threading
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from functools import partial
from pathlib import Path

from acvd.experiments.experiment import Experiment
from acvd.home import user_name
from acvd.mqtt.messages import Progress
from acvd.rig.model import Rig
from acvd.runs.run import Run
from acvd.service.background import Background, running
from acvd.service.playing.programs import program_for
from acvd.service.service import Service
from controller.supervisor.supervisor import Action, Refused
from daq.errors import DeviceError, InputError, InputWarning
from daq.recording.folder import require_new

_START_UP_TIMEOUT = 60.0  # s for the rig to be still enough to zero its sensors


def review_in_script(accept_warnings: bool, standing: list[str]) -> bool:
    """A script's ``review``: what stands is an InputWarning, which must have been accepted."""
    for text in standing:
        warnings.warn(text, InputWarning, stacklevel=7)
    if accept_warnings is not True:
        raise InputError(f"nothing moves without accept_warnings=True: {'; '.join(standing)}")
    return False


def perform(
    rig: Rig,
    experiments: Sequence[Experiment],
    out: Path,
    *,
    progress: Callable[[Progress], None] | None = None,
    confirm: Callable[[], bool] | None = None,
    review: Callable[[list[str]], bool] | None = None,
) -> list[Run]:
    """The runs that were recorded: one in ``out`` itself, several in numbered subfolders.

    Real hardware moves only if ``confirm`` says so. After Ctrl-C the last run is "aborted".
    ``review`` is shown any stop and alarms that stand from before, and raises unless they are
    accepted, which resets and acknowledges them. It returns whether that also armed the rig.
    """
    require_new(out)
    # Flat out, it would be over before a dashboard could find a broker of its own.
    unwatched = rig.broker.embedded and all(e.speed == math.inf for e in experiments)
    playing: Future[list[Path]] | None = None
    with running(rig, None, mqtt=not unwatched) as background:
        if background.wait_until_ready():
            service = background.service
            device = service.live.device
            for experiment in experiments:
                program_for(experiment, rig, device)
            standing, armed = service.live.memory.as_warnings(), device.simulated
            if standing:
                armed |= _ask(partial(review or partial(review_in_script, False), standing))
            if not armed and not _ask(confirm):
                raise InputError("the rig was not armed, so nothing has moved: give `arm`")
            if background.running:
                playing = background.submit(_play(service, experiments, out))
                _follow(background, playing, progress or (lambda _: None))
    try:
        if playing is None or not playing.done() or playing.cancelled():
            raise Refused("the service was stopped")
        return [Run(folder) for folder in playing.result()]
    except Refused as refusal:
        raise DeviceError(f"nothing was played: {refusal}") from None


def _ask(confirm: Callable[[], bool] | None) -> bool:
    """Ctrl-C at the prompt means no."""
    if confirm is None or threading.current_thread() is not threading.main_thread():
        return confirm is not None and confirm()
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return confirm()
    finally:
        signal.signal(signal.SIGINT, handler)


async def _play(service: Service, experiments: Sequence[Experiment], out: Path) -> list[Path]:
    live = service.live
    if live.memory.stop and not live.latched_since_start:  # a newer stop has not been accepted
        await live.host.order(Action("reset"))
    live.memory.acknowledge_recalled()
    live.remember()
    service.sequencer.reserve(experiments[0].kind)
    await service.handlers.starter.arm()
    playing = service.sequencer.play(experiments, lambda: out, user_name(), _START_UP_TIMEOUT)
    service.handlers.starter.playing = task = asyncio.ensure_future(playing)
    return await task


def _follow(
    background: Background, playing: Future[list[Path]], show: Callable[[Progress], None]
) -> None:
    service = background.service

    def over() -> bool:
        done = playing.done()
        if service.sequencer.progress:
            show(service.sequencer.progress)
        return done

    if background.wait_until(over) and service.live.rig.device.kind != "simulated":
        # A killed control process's successor sets the outputs low, should no watchdog have.
        background.wait_until(lambda: service.live.host.alive)
