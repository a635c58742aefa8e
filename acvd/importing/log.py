"""Writing a log as a run."""

import hashlib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

import numpy as np

from acvd.importing.channel_map import ChannelMap, load_map, map_by_name
from acvd.importing.columns import TimeBase, held_over, mode_column, signal_column
from acvd.rig.load import RigLike, as_rig
from acvd.rig.model import Rig
from acvd.rig.signal_rig import signal_rig
from acvd.runs.create import create_run
from acvd.runs.labels import SOURCE_RIG
from acvd.runs.run import Run
from acvd.runs.summary import Summary
from acvd.validation.model import spans
from acvd.validation.phase import PhaseSearch
from controller.supervisor.states import CONTROL
from daq.arrays import Codes, Floats
from daq.backend import DeviceInfo
from daq.errors import InputError, InputWarning
from daq.public import public
from daq.readers import DataFile, read_file
from daq.recording.batch import Batch
from daq.recording.folder import require_new

MAP = "map.toml"  # in the run's folder
_BATCH = 10_000  # samples
_SLOWEST = 10.0  # Hz


@public
def import_log(
    log: str | PathLike[str],
    out: str | PathLike[str],
    *,
    channel_map: str | PathLike[str] | None = None,
    rig: RigLike | None = None,
    dt: float | None = None,
) -> Run:
    """Make a run from another system's log. Anything doubtful in it is an InputWarning.

    Args:
        log: A file in any format that ``read_file`` reads.
        out: A new folder for the run.
        channel_map (default None): A channel map's file; None: take the columns that are named like
            the rig's signals.
        rig (default None): A rig or its file, for the specimen, the modes and the law; None: the
            built-in specimen.
        dt (s, default None): The time step, if neither the log nor the map states one.

    Returns:
        The new run.

    Raises:
        InputError: The log, the map or the rig cannot be used, or ``out`` is not empty.
    """
    log, out, rig = Path(log), Path(out), as_rig(rig)
    require_new(out)
    mapping = None if channel_map is None else load_map(Path(channel_map))
    file = read_file(log, dt=dt or (mapping.dt if mapping else None))
    with _blaming(str(log if channel_map is None else channel_map)):
        mapping = mapping or map_by_name(file, rig)
        base, signals, units, doubts = _signals(file, mapping, rig)
        rate = float(f"{1 / base.dt:.10g}")
        recorded = signal_rig(rig, units, rate, "the rig for these channels")
        modes = {
            axis: _modes(file, mapping, recorded, axis, base, signals) for axis in recorded.axes
        }
    doubts += [
        f"axis {axis} has no modes or drive voltages, so the rig's law is taken to have worked "
        "its valves; [modes] in the map gives a column or a held mode"
        for axis, (source, _) in modes.items()
        if source == "law"
    ]
    for doubt in doubts:
        warnings.warn(f"{log.name}: {doubt}", InputWarning, stacklevel=2)

    with log.open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256").hexdigest()
    about = {
        "kind": "import",
        "title": log.name,
        "log": log.name,
        "sha256": digest,
        "mode_sources": {axis: source for axis, (source, _) in modes.items()},
        "warnings": doubts,
    }
    files = {SOURCE_RIG: rig.text.encode()}
    if channel_map is not None:
        files[MAP] = Path(channel_map).read_bytes()
    labelled = any(c.name == "simulated" and c.peak > 0 for c in file.channels)  # as exports are
    simulated = mapping.simulated or labelled
    device = DeviceInfo(f"imported log ({file.format})", rate, simulated, ())
    values = np.array(list(signals.values()), dtype=np.float32).T
    decisions = np.full((base.count, 2, len(modes)), CONTROL, dtype=np.int16)
    decisions[:, 1] = np.transpose([codes for _, codes in modes.values()])
    time_zero = round(-base.start * rate) if abs(base.start) < 1e5 else 0  # not a date's seconds

    writer, summary = (
        create_run(out, recorded, device, about, files),
        Summary(recorded, rate, time_zero),
    )
    writer.begin(time_zero)
    for start, end in spans(np.isfinite(values).sum(axis=1) > 0):
        for first in range(start, end, _BATCH):
            rows = slice(first, min(end, first + _BATCH))
            batch = Batch(first, values[rows].copy(), decisions[rows], np.zeros(len(signals)))
            writer.add(batch)
            writer.flush(sync=False)
            summary.add(batch)
    writer.close(summary=summary.result())
    return Run(out)


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _signals(
    file: DataFile, mapping: ChannelMap, rig: Rig
) -> tuple[TimeBase, dict[str, Floats], dict[str, str], list[str]]:
    inputs = [
        f"table_accel_{axis}" for axis in rig.axes if f"table_accel_{axis}" in mapping.channels
    ]
    if not inputs:
        raise InputError(f"channels.table_accel_{next(iter(rig.axes))}: is missing")
    for axis in mapping.modes:
        if f"table_accel_{axis}" not in inputs:
            raise InputError(
                f"modes.{axis}: the rig has no such axis, or table_accel_{axis} is missing"
            )
    columns = {}
    for name, source in mapping.channels.items():
        with _blaming(f"channels.{name}"):
            columns[name] = signal_column(file, name, source, rig)
    base = TimeBase.of(columns[inputs[0]])
    if 1 / base.dt < _SLOWEST:
        raise InputError(
            f"the log's step of {base.dt:g} s is too long: {_SLOWEST:g} Hz is the least"
        )
    doubts = [*file.notes, *(f"{c.name}: {note}" for c in columns.values() for note in c.notes)]
    if any(c.times is not None or c.dt != base.dt for c in columns.values()):
        doubts.append(f"resampled to a uniform step of {base.dt:g} s")
    signals = {name: base.resample(column) for name, column in columns.items()}
    return base, signals, {name: c.unit or "" for name, c in columns.items()}, doubts


def _modes(
    file: DataFile,
    mapping: ChannelMap,
    rig: Rig,
    axis: str,
    base: TimeBase,
    signals: dict[str, Floats],
) -> tuple[str, Codes]:
    """Where an axis's modes come from, and the modes."""
    if source := mapping.modes.get(axis):
        with _blaming(f"modes.{axis}"):
            return "held" if source.held else "column", mode_column(file, source, rig, base)
    relays = [rig.relays[f"{axis}.{relay}"] for relay in rig.valves.relays]
    if relays and all(relay.feedback for relay in relays):
        volts = np.array([signals[str(relay.feedback)] / relay.on_voltage for relay in relays]).T
        modes = np.full(base.count, np.nan)
        for mode, pattern in enumerate(rig.valves.patterns):
            modes[((volts > 0.5) == pattern).all(axis=1) & ~np.isnan(volts).any(axis=1)] = mode
        return "valves", held_over(modes)
    if rig.law.kind == "predictive":
        raise InputError(f"modes.{axis}: is missing, and the predictive law cannot supply it")
    damper, accel = rig.specimen_of(axis).damper, np.nan_to_num(signals[f"table_accel_{axis}"])
    law = PhaseSearch(damper, rig.law.settings(), base.dt, rig.supervisor.threshold, accel)
    return "law", law.trial(0, damper.shortest_mode).modes.astype(np.int16)
