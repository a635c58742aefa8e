"""The decisions in another controller's log, which holds too little for an exact replay."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from acvd.validation.decisions import DecisionCheck, list_indices
from acvd.validation.phase import PhaseSearch, Trial
from acvd.validation.traces import Traces
from controller.compiled import Floats, Ints

NEAR_TIE = 0.05  # the change in an index that would have reversed the decision
_UNCHECKED = {
    "law": "the log has no modes, so this rig's law supplied them",
    "held": "a mode was held",
}


def check_log(traces: Traces) -> DecisionCheck:
    run, rig = traces.run, traces.rig
    lag = rig.specimen.switching_time
    check = DecisionCheck(
        tolerance=f"the same switches within {lag * 1e3:g} ms at the best window phase, "
        f"unless indices were within {NEAR_TIE:.0%} of a tie or the input was below the threshold",
        agreement=1.0,
    )
    agreements = []
    for axis in rig.axes:
        why = _UNCHECKED.get(run.manifest["experiment"]["mode_sources"][axis])
        if rig.law.kind == "predictive":
            why = "the predictive law can be replayed only from a run that acvd recorded"
        if why or not run.summary["samples"]:
            check.notes.append(f"axis {axis} is not checked: {why or 'it has no samples'}")
            timeline = run.summary["axes"][axis]["timeline"]
            check.axes[axis] = {"timeline": timeline, "mode_agreement": None}
            continue
        check.axes[axis] = found = _Comparison(traces, axis).result()
        agreements.append(found["mode_agreement"])
        wrong = [d for d in found["disagreements"] if d["excuse"] is None]
        if wrong:
            more = f" ({len(wrong)} such disagreements in all)" * (len(wrong) > 1)
            check.problems.append(_explain(axis, wrong[0]) + more)
            check.first_mismatch = check.first_mismatch or _mismatch(traces, axis, wrong[0])
        excused = [d for d in found["disagreements"] if d["excuse"]]
        check.notes += [_explain(axis, d) for d in excused[:5]]
        check.notes.append(
            f"axis {axis} fits best with its first window starting at {found['window_start']:.2f} s"
        )
    check.checked, check.agreement = bool(agreements), min(agreements, default=1.0)
    check.finding = (
        f"modes agree for {check.agreement:.1%} of the time"
        if agreements
        else "no decisions to check"
    )
    return check


def _explain(axis: str, d: dict[str, Any]) -> str:
    indices = f"indices {list_indices(d['indices'])}" if d["indices"] else "no window had ended"
    return (
        f"from {d['start']:.2f} to {d['end']:.2f} s axis {axis} logged mode {d['logged']} where "
        f"the law gives {d['replayed']} ({indices})" + (f": {d['excuse']}" if d["excuse"] else "")
    )


def _mismatch(traces: Traces, axis: str, d: dict[str, Any]) -> dict[str, Any]:
    return {
        "sample": traces.run.time_zero + round(d["start"] * traces.run.rate),
        "time": d["start"],
        "axis": axis,
        "recorded": {"state": None, "mode": d["logged"], "indices": {}},
        "replayed": {"state": None, "mode": d["replayed"], "indices": d["indices"]},
    }


class _Comparison:
    def __init__(self, traces: Traces, axis: str) -> None:
        self._rig = rig = traces.rig
        self._dt = 1 / rig.rates.control
        self._time, self._accel, self._logged = _at_control_rate(traces, axis)
        self._threshold = rig.supervisor.threshold
        self._lag = math.ceil(rig.specimen.switching_time / self._dt) + 1
        damper = rig.specimen_of(axis).damper
        self._search = PhaseSearch(
            damper, rig.law.settings(), self._dt, self._threshold, self._accel
        )

    def result(self) -> dict[str, Any]:
        trial, logged, names = self._search.best(self._logged), self._logged, self._rig.valves.modes
        pairs = np.stack([logged, trial.modes])
        edges = [0, *(np.flatnonzero(np.diff(pairs).any(axis=0)) + 1).tolist(), len(logged)]
        disagreements = [
            self._disagreement(trial, a, b)
            for a, b in pairwise(edges)
            if 0 <= logged[a] != trial.modes[a] and b - a > self._lag
        ]
        switches = np.flatnonzero(np.diff(trial.modes, prepend=-1))
        return {
            "timeline": [[self._seconds(i), names[trial.modes[i]]] for i in switches.tolist()],
            "mode_agreement": float((logged == trial.modes)[logged >= 0].mean()),
            "window_start": self._seconds(trial.start),
            "disagreements": disagreements,
        }

    def _seconds(self, step: int) -> float:
        return round(self._time + step * self._dt, 6)

    def _disagreement(self, trial: Trial, start: int, end: int) -> dict[str, Any]:
        names, search, logged = self._rig.valves.modes, self._search, self._logged
        window = int(np.searchsorted(trial.ends, start + self._lag, side="right")) - 1
        indices = trial.indices[window] if window >= 0 else np.zeros(0)
        margin = None
        if window >= 0 and start - trial.ends[window] <= self._lag and indices.max() > 0:
            to_beat = trial.indices[max(0, window - search.memory) : window].max(initial=0)
            before = logged[max(0, start - self._lag)]
            margin = _margin(indices, float(to_beat), logged[start], logged[start] != before)
        # The law looks this far back, and what the log lacks there it cannot know.
        reach = start - search.window - search.memory * search.step
        recent = np.abs(self._accel[max(0, start - search.window) : start + 1])
        excuse = None
        if margin is not None and margin <= NEAR_TIE:
            excuse = "a near tie"
        elif (recent <= self._threshold).all():
            excuse = "the input was below the threshold"
        elif (logged[max(0, reach) : start] < 0).any():
            excuse = "the log has a gap shortly before"
        elif max(reach, trial.start) < 0 and np.abs(self._accel[:5]).max() > self._threshold:
            excuse = "the log begins during the shaking"
        return {
            "start": self._seconds(start),
            "end": self._seconds(end),
            "logged": names[logged[start]],
            "replayed": names[trial.modes[start]],
            "indices": dict(zip(names, indices.tolist(), strict=False)),
            "margin": margin,
            "near_tie": excuse == "a near tie",
            "excuse": excuse,
        }


def _margin(indices: Floats, to_beat: float, logged: int, log_switched: bool) -> float:
    """By what share an index would have had to differ for the law to do as the log did."""
    best, theirs = float(indices.max()), float(indices[logged])
    if log_switched:  # their mode had to be the best, and to beat the earlier windows
        return 1 - theirs / max(best, to_beat)
    return min(1 - theirs / best, abs(1 - to_beat / best))


def _at_control_rate(traces: Traces, axis: str) -> tuple[float, Floats, Ints]:
    """The first step's time, the input, and the logged mode, which is -1 in a gap."""
    column = list(traces.rig.axes).index(axis)
    pieces = [
        (
            traces.time(np.arange(t.first, t.end)),
            traces.signal(t, f"table_accel_{axis}"),
            t.commanded[column],
        )
        for t in traces
    ]
    times, accel, modes = (np.concatenate(arrays) for arrays in zip(*pieces, strict=True))
    rate = traces.rig.rates.control
    grid = (
        np.arange(math.floor(times[0] * rate + 1e-6), math.floor(times[-1] * rate + 1e-6) + 1)
        / rate
    )
    nearest = np.rint(np.interp(grid, times, np.arange(len(times)))).astype(int)
    values = np.interp(grid, times, accel)
    missing = (np.abs(times[nearest] - grid) > traces.dt) | np.isnan(values)
    logged = np.where(missing, -1, modes[nearest]).astype(np.int64)
    return float(grid[0]), np.where(missing, 0.0, values), logged
