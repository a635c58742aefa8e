"""The demonstration: the simulated rig plays an earthquake until an operator steps in."""

import asyncio
from pathlib import Path

from acvd.rig.load import parse_rig
from acvd.rig.model import Rig
from acvd.rig.template import render_rig
from acvd.service.demo_motions import demo_motions
from acvd.service.service import Service
from controller.supervisor.supervisor import Refused
from sim.motions.drive import write_drive

_PLAYS = 20  # so that a forgotten demo does not fill the disk
_REST = 3.0  # s


def demo_rig(broker_port: int, building: bool) -> Rig:
    text = render_rig().replace("port = 1883", f"port = {broker_port}")
    if building:
        text = text.replace("# building = {", "building = {")
    return parse_rig(text, "the demo's rig")


def write_motions(folder: Path, ground: bool) -> list[str]:
    """The names of the demo's motion files in ``folder``, written if they are not there yet."""
    names = [f"demo-{'ground' if ground else 'roof'}-{axis}.csv" for axis in "xy"]
    if not all((folder / name).exists() for name in names):
        for name, motion in zip(names, demo_motions(ground=ground), strict=True):
            if not (folder / name).exists():
                write_drive(folder / name, motion, signal="acceleration")
    return names


async def play(service: Service, motions: list[str], speed: float) -> None:
    request = {"motions": motions, "name": "demo", "speed": speed, "accept_warnings": True}
    while not service.state().permit:  # noqa: ASYNC110
        await asyncio.sleep(0.1)
    for _ in range(_PLAYS):
        if service.handlers.authority.operator:
            return
        try:
            await service.handlers.starter.start("demo", request)
        except Refused:
            return
        if playing := service.handlers.starter.playing:
            await asyncio.wait([playing])
        if service.sequencer.progress and service.sequencer.progress.outcome != "completed":
            return
        await asyncio.sleep(_REST)
