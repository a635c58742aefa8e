"""From a recorded switching test to each mode's coefficient and each switch's time."""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from acvd.experiments.measured import fit_sine
from acvd.experiments.switching.axis import SETTLED, AxisResult, Loop, Switch
from acvd.experiments.switching.result import SwitchingResult
from acvd.rig.model import Rig
from acvd.runs.run import Run
from daq.arrays import Floats

_PLAYED = 0.5  # of the stroke asked for
_DISTORTION = 0.1  # RMS over amplitude, beyond which a cycle is no steady sine
_FULL = 0.98  # of a hold's largest cycle: smaller ones belong to a ramp
_DISTINCT = 0.3  # of the largest difference between two modes' forces
_CHANGED = 0.02  # of the peak force


class _Trace(NamedTuple):
    time: Floats
    stroke: Floats
    force: Floats


class _Cycle(NamedTuple):
    span: slice
    stroke: complex
    force: complex


class _Hold(NamedTuple):
    mode: str
    first: int  # sample
    end: int
    cycles: list[_Cycle]  # the steady ones


def analyse_switching(run: Run) -> SwitchingResult:
    experiment = run.manifest["experiment"]
    details = experiment["details"]
    axes = {axis: _axis(run, axis, details) for axis in details["axes"]}
    return SwitchingResult(run, experiment["title"], axes)


def _axis(run: Run, axis: str, details: dict[str, Any]) -> AxisResult:
    names = [f"damper_stroke_{axis}", f"damper_force_{axis}"]
    frame, period = run.dataframe(names), details["period"]
    trace = _Trace(*frame[["time", *names]].to_numpy().T)
    held = np.where(frame[f"state_{axis}"] == "manual", frame[f"mode_{axis}"].cat.codes, -1)
    edges = np.flatnonzero(np.diff(held, prepend=-2, append=-2)).tolist()
    holds = [
        _Hold(
            run.rig.valves.modes[held[first]],
            first,
            end,
            _cycles(trace, first, end, round(period * run.rate), details),
        )
        for first, end in itertools.pairwise(edges)
        if held[first] >= 0
    ]
    modes = {
        mode: _loop(trace, [h for h in holds if h.mode == mode], run.rig, axis, mode, period)
        for mode in details["modes"]
    }
    switches = [
        switch
        for old, new in itertools.pairwise(holds)
        if old.end == new.first and old.cycles and new.cycles
        if (switch := _switch(trace, old, new, run.rig, period))
    ]
    return AxisResult(modes, switches, details["switches"])


def _cycles(trace: _Trace, first: int, end: int, length: int, details: Any) -> list[_Cycle]:
    """Counted back from a hold's end, leaving the valve most of a cycle to move in."""
    cycles = []
    for stop in range(end, first + int(1.8 * length), -length):
        span = slice(stop - length, stop)
        time, stroke, force = (series[span] for series in trace)
        if np.isfinite(stroke + force).all():
            sine, rest = fit_sine(time, stroke, 1 / details["period"])
            if abs(sine) > max(_PLAYED * details["stroke"], rest / _DISTORTION):
                cycles.append(_Cycle(span, sine, fit_sine(time, force, 1 / details["period"])[0]))
    largest = max((abs(cycle.stroke) for cycle in cycles), default=0.0)
    return [cycle for cycle in cycles if abs(cycle.stroke) >= _FULL * largest]


def _loop(trace: _Trace, holds: list[_Hold], rig: Rig, axis: str, mode: str, period: float) -> Loop:
    specimen, omega = rig.specimen_of(axis), math.tau / period
    cycles = [cycle for hold in holds for cycle in hold.cycles if cycle.force]
    found = []
    for cycle in cycles:
        # A spring in series adds only to the real part of the compliance.
        viscous = -(cycle.stroke / cycle.force).imag
        piston_velocity = omega * abs(viscous * cycle.force)
        found.append(1 / (omega * viscous) - 4 * specimen.friction / (math.pi * piston_velocity))
    span = cycles[0].span if cycles else slice(0)
    return Loop(
        float(np.median(found)) if found else None,
        specimen.damper.dampings[rig.mode_index(mode)],
        rig.specimen.damping_tolerance,
        trace.stroke[span],
        trace.force[span],
    )


def _switch(trace: _Trace, old: _Hold, new: _Hold, rig: Rig, period: float) -> Switch | None:
    """The stroke repeats, so the cycles before and after show each mode's force at this phase."""
    at = float(trace.time[new.first])
    span = slice(*np.searchsorted(trace.time, [at - 0.05 * period, at + 0.8 * period]))
    time, force = trace.time[span], trace.force[span]
    before, after = (
        np.interp(time + shift, trace.time, trace.force) for shift in (-period, period)
    )
    if not np.isfinite(force + before + after).all():
        return None
    change, steady = after - before, np.maximum(np.abs(before), np.abs(after))
    distinct = np.abs(change) > max(_DISTINCT * np.abs(change).max(), _CHANGED * steady.max())
    progress = (force - before) / np.where(distinct, change, np.nan)
    since = np.round(time - at, 9)
    unsettled = since[progress < SETTLED].max(initial=0.0)
    settled = since[distinct & (since > unsettled)]
    return Switch(
        at,
        old.mode,
        new.mode,
        float(settled[0]) if len(settled) else None,
        rig.specimen.switching_time,
        float((np.abs(force) - steady)[distinct].max(initial=0)) / rig.specimen.piston_area,
        since,
        progress,
    )
