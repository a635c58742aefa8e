"""Watches what control does not depend on: the disk and the PC's clock."""

import asyncio
import shutil
import time
from pathlib import Path

from acvd.home import RESCUED
from acvd.service.live_rig import LiveRig

_RESERVE = 600.0  # s of recording for which there should be room
_CLOCK_STEP = 2.0  # s


def settle_runs(live: LiveRig) -> None:
    """Announce the runs that have been closed, or have failed to be."""
    capture = live.capture
    for recorder in [recorder for recorder in capture.closing if recorder.closed.done()]:
        capture.closing.remove(recorder)
        lost = ""
        if recorder.closed.exception():
            lost = recorder.trouble
        elif (folder := recorder.closed.result()).parent.name == RESCUED and (
            live.data or folder != recorder.created.result()
        ):
            lost = f"the disk failed, so the run was saved in {folder}"
        else:
            live.tell("recording", run=live.name_of(folder))
        live.warn_while("run", lost)
        live.warn_while("run", "")


async def watch_recordings(live: LiveRig) -> None:
    lead = time.time() - time.monotonic()
    while True:
        settle_runs(live)
        recorders = filter(None, [live.capture.current, *live.capture.closing])
        live.warn_while("disk", next(filter(None, (r.trouble for r in recorders)), ""))
        live.warn_while("journal", live.logbook.trouble)
        live.remember()
        live.warn_while("memory", live.memory.trouble)
        step = time.time() - time.monotonic() - lead
        lead += step
        cause = f"the PC's clock stepped by {step:+.0f} s; runs are timed by the device, not by it"
        live.warn_while("clock", cause if abs(step) > _CLOCK_STEP else "")
        await asyncio.sleep(0.25)


async def watch_space(live: LiveRig, folder: Path) -> None:
    needed = _RESERVE * live.device.rate * 4 * (len(live.rig.channels) + 2)
    while True:
        live.monitor.disk_free = free = await asyncio.to_thread(_free, folder)
        low = free is not None and free < needed
        live.warn_while("space", f"{folder} has room for under ten minutes" if low else "")
        await asyncio.sleep(5)


def _free(folder: Path) -> int | None:
    try:
        return shutil.disk_usage(next(p for p in (folder, *folder.parents) if p.exists())).free
    except (OSError, StopIteration):
        return None
