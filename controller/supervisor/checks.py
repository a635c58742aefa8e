"""Conditions that are watched at every sample: bad measurements, limits and valves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from controller.compiled import Floats, Ints, kernel

# What a check looks at.
NOT_FINITE, SATURATED, STUCK, LIMIT, VALVE = range(5)
# What follows from it, in rising order of what it takes to leave fail-safe.
WARNING, SELF_CLEARING, DEVICE_FAULT, LATCHED = range(4)

_CLEAR_AFTER = 1.0  # s within bounds, so that an oscillation raises one alarm and not many


@dataclass(frozen=True)
class Check:
    key: str  # identifies its alarm
    cause: str  # "{value}" stands for the reading
    kind: int
    signal: int
    severity: int
    duration: float = 0.0  # s for which the condition must last
    low: float = 0.0  # SATURATED: volts
    high: float = 0.0  # SATURATED: volts. LIMIT: magnitude. VALVE: the level that means "on"
    relay: int = 0  # VALVE
    unit: str = ""  # of the reading


class CheckModel(NamedTuple):
    table: Ints  # (check, 5) kind, signal, severity, samples to last, relay
    bounds: Floats  # (check, 2)
    clear_after: int


class CheckState(NamedTuple):
    lasted: Ints  # (check,) samples in a row that met the condition
    active: Ints  # (check,) samples left until it clears; 0 when clear
    reading: Floats  # (check,) when it became active
    volts: Floats  # (channel,) the sample before


def build_checks(
    checks: Sequence[Check], channels: int, rate: float
) -> tuple[CheckModel, CheckState]:
    table = [
        (c.kind, c.signal, c.severity, max(1, math.ceil(c.duration * rate - 1e-6)), c.relay)
        for c in checks
    ]
    model = CheckModel(
        np.array(table, dtype=np.int64).reshape(-1, 5),
        np.array([(c.low, c.high) for c in checks], dtype=np.float64).reshape(-1, 2),
        round(_CLEAR_AFTER * rate),
    )
    lasted, active = (np.zeros(len(checks), dtype=np.int64) for _ in range(2))
    return model, CheckState(lasted, active, np.zeros(len(checks)), np.zeros(channels))


@kernel
def watch(
    model: CheckModel, state: CheckState, volts: NDArray[np.float32], signals: Floats, relays: Ints
) -> tuple[bool, int]:
    """Whether any check became active or cleared, and the highest severity that is active."""
    changed, worst = False, WARNING
    table, bounds = model.table, model.bounds
    for i in range(len(table)):
        kind, signal = table[i, 0], table[i, 1]
        if kind == LIMIT:
            met = abs(signals[signal]) > bounds[i, 1]
        elif kind == SATURATED:
            met = volts[signal] <= bounds[i, 0] or volts[signal] >= bounds[i, 1]
        elif kind == STUCK:
            met = volts[signal] == state.volts[signal]
        elif kind == NOT_FINITE:
            met = not abs(volts[signal]) < np.inf
        else:
            met = (signals[signal] > bounds[i, 1]) != (relays[table[i, 4]] == 1)
        state.lasted[i] = lasted = (state.lasted[i] + 1) * met
        if lasted >= table[i, 3]:
            if state.active[i] == 0:
                state.reading[i], changed = signals[signal], True
            state.active[i] = model.clear_after
        elif state.active[i] == 0:
            continue
        else:
            state.active[i] -= 1
            changed |= state.active[i] == 0
        if state.active[i]:
            worst = max(worst, table[i, 2])
    for c in range(len(volts)):
        state.volts[c] = volts[c]
    return changed, worst


@kernel
def relay_switched(model: CheckModel, state: CheckState, relay: int) -> None:
    """A new command gives the valve its whole time to follow."""
    for i in range(len(model.table)):
        if model.table[i, 0] == VALVE and model.table[i, 4] == relay:
            state.lasted[i] = 0
