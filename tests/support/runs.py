"""Short simulated runs, recorded in this process, and ways to spoil them."""

import shutil
from dataclasses import replace

import numpy as np
import tomlkit

from acvd.rig.load import parse_rig
from acvd.rig.template import RigTemplate, render_rig
from acvd.runs.run import open_run
from acvd.runs.summary import Summary
from benchmarks._recording import record
from daq.recording.folder import RunWriter
from daq.recording.manifest import manifest_files
from daq.recording.stream import read_batches

SECONDS = 40
BLOCKS_A_SECOND = 20  # so that a block is no longer than the valves' lag


def make_rig(axes=("x",), **tables):
    """The built-in rig with some keys of some tables replaced."""
    document = tomlkit.parse(render_rig(RigTemplate(axes=axes)))
    for table, keys in tables.items():
        document[table].update(keys)
    return parse_rig(tomlkit.dumps(document), "the test's rig")


def sweep(rate=100, seconds=SECONDS, axes=1):
    """A swelling sine from A's frequency to D's, with some higher ones on top."""
    t = np.arange(round(seconds * rate))[:, None] / rate
    phase = 2 * np.pi * (0.76 * t - 0.0048 * t**2) + np.arange(axes)
    ripple = sum(np.sin(2 * np.pi * f * t + f) for f in (0.31, 0.93, 1.27, 2.1))
    return np.minimum(t / 2, 1) * ((0.15 + 0.008 * t) * np.sin(phase) + 0.04 * ripple)


def shake(folder, rig=None, drive=None, script=None, **options):
    """``script`` maps seconds to an action, or to a function of the supervisor."""
    rig = rig or make_rig()
    rate = rig.rates.acquisition
    drive = sweep(rate, axes=len(rig.axes)) if drive is None else drive
    size = round(rate / BLOCKS_A_SECOND)
    blocks = (drive[i : i + size] for i in range(0, len(drive), size))
    steps = {round(time * BLOCKS_A_SECOND): step for time, step in (script or {}).items()}
    return record(folder, rig, blocks, steps, **options)


def rewrite(run, folder, change, rig_text=None):
    """A valid copy of a run, with each stored batch passed through ``change``; None drops it."""
    manifest = {k: v for k, v in run.manifest.items() if k not in ("batches", "summary")}
    writer = RunWriter(folder, manifest, {"rig.toml": (rig_text or run.rig.text).encode()})
    writer.begin(run.time_zero)
    summary = Summary(run.rig, run.rate, run.time_zero)
    for batch in read_batches(run.folder / "samples.arrows"):
        own = replace(batch, volts=batch.volts.copy(), decisions=batch.decisions.copy())
        if (changed := change(own)) is not None:
            writer.add(changed)
            summary.add(changed)
    writer.close(summary=summary.result())
    return open_run(folder)


def write_manifest(folder, manifest):
    """With its checksum and its spare copy, as if the run had been recorded so."""
    files = {name: (folder / name).read_bytes() for name in manifest.get("files", ())}
    for name, data in manifest_files(manifest, files).items():
        (folder / name).write_bytes(data)


def cut_short(run, folder, share):
    """A copy as a crash leaves it."""
    shutil.copytree(run.folder, folder)
    manifest = {k: v for k, v in run.manifest.items() if k not in ("batches", "summary")}
    write_manifest(folder, manifest)
    data = (folder / "samples.arrows").read_bytes()
    (folder / "samples.arrows").write_bytes(data[: round(len(data) * share)])
    return open_run(folder)
