"""Conditions that are watched at every sample: bad measurements, limits and valves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from controller.compiled import Floats, Ints, kernel
from controller.supervisor.screen import flaws
from controller.supervisor.screen import rows as at
from controller.supervisor.screen.build import ScreenState

# What a check looks at. The first three judge raw volts, and serve only to replay version 1.
NOT_FINITE, SATURATED, STUCK, LIMIT, VALVE = range(5)
EXCESS = 5  # a limit whose samples need not come in a row, so that vibration trips it too
DISAGREEMENT = 6  # a limit on the difference of two twins
FLAWED = 7  # a channel has one flaw of the screen's
UNCOVERED = 8  # a channel has failed, and its twin cannot carry on for it
LOST = 9  # a signal is made from such a channel
# What follows from it, in rising order of what it takes to leave fail-safe.
WARNING, SELF_CLEARING, DEVICE_FAULT, LATCHED = range(4)

_CLEAR_AFTER = 1.0  # s within bounds, so that an oscillation raises one alarm and not many
_WEIGHT = 4  # EXCESS: how many samples within the level make up for one past it


@dataclass(frozen=True)
class Check:
    key: str  # identifies its alarm
    cause: str  # "{value}" stands for the reading, and "{flaws}" for what ails its channels
    kind: int
    signal: int
    severity: int
    duration: float = 0.0  # s for which the condition must last
    low: float = 0.0  # SATURATED: volts
    high: float = 0.0  # SATURATED: volts. LIMIT: magnitude. VALVE: the level that means "on"
    relay: int = 0  # VALVE
    flaw: int = 0  # FLAWED
    unit: str = ""  # of the reading
    sources: Sequence[int] = ()  # UNCOVERED and LOST: the channels


class CheckModel(NamedTuple):
    table: Ints  # (check, 5) kind, signal, severity, samples to last, relay or flaw
    bounds: Floats  # (check, 2)
    clear_after: int
    sources: Ints  # (check, most) its channels, padded with -1


class CheckState(NamedTuple):
    lasted: Ints  # (check,) samples in a row that met the condition
    active: Ints  # (check,) samples left until it clears; 0 when clear
    reading: Floats  # (check,) when it became active
    volts: Floats  # (channel,) the sample before


def build_checks(
    checks: Sequence[Check], channels: int, rate: float
) -> tuple[CheckModel, CheckState]:
    table = []
    sources = np.full((len(checks), max([1, *(len(c.sources) for c in checks)])), -1, np.int64)
    for c, row in zip(checks, sources, strict=True):
        samples = max(1, math.ceil(c.duration * rate - 1e-6))
        needed = samples * _WEIGHT if c.kind == EXCESS else samples
        table.append((c.kind, c.signal, c.severity, needed, c.relay or c.flaw))
        row[: len(c.sources)] = c.sources
    model = CheckModel(
        np.array(table, dtype=np.int64).reshape(-1, 5),
        np.array([(c.low, c.high) for c in checks], dtype=np.float64).reshape(-1, 2),
        round(_CLEAR_AFTER * rate),
        sources,
    )
    lasted, active = (np.zeros(len(checks), dtype=np.int64) for _ in range(2))
    return model, CheckState(lasted, active, np.zeros(len(checks)), np.zeros(channels))


@kernel
def watch(
    model: CheckModel,
    state: CheckState,
    screened: ScreenState,
    volts: NDArray[np.float32],
    signals: Floats,
    offsets: Floats,
    relays: Ints,
) -> tuple[bool, int]:
    """Whether any check became active or cleared, and the highest severity that is active."""
    changed, worst = False, WARNING
    table, bounds, counts = model.table, model.bounds, screened.counts
    all_sound = True
    for c in range(len(volts)):
        all_sound &= counts[at.FLAW, c] <= flaws.LAGGING
    for i in range(len(table)):
        kind, signal = table[i, 0], table[i, 1]
        if all_sound and kind >= FLAWED and state.lasted[i] == 0 and state.active[i] == 0:
            continue
        reading = signals[signal]
        if kind == FLAWED:
            met = counts[at.FLAW, signal] == table[i, 4]
            reading = screened.values[at.RAW, signal] - offsets[signal]
        elif kind in (LIMIT, EXCESS):
            met = abs(reading) > bounds[i, 1]
        elif kind == DISAGREEMENT:
            reading = screened.seen[signal]
            met = abs(reading) > bounds[i, 1]
        elif kind in (UNCOVERED, LOST):
            # A rig does not begin its work with a critical sensor already broken.
            beginning, met = kind == UNCOVERED and screened.status[at.ZEROED] == 0, False
            for c in model.sources[i]:
                if c >= 0 and (counts[at.BLIND, c] or (beginning and counts[at.FAILED, c])):
                    met = True
        elif kind == SATURATED:
            met = volts[signal] <= bounds[i, 0] or volts[signal] >= bounds[i, 1]
        elif kind == STUCK:
            met = volts[signal] == state.volts[signal]
        elif kind == NOT_FINITE:
            met = not abs(volts[signal]) < np.inf
        else:
            met = (signals[signal] > bounds[i, 1]) != (relays[table[i, 4]] == 1)
        if kind == EXCESS:
            lasted = min(table[i, 3], max(0, state.lasted[i] + (_WEIGHT if met else -1)))
        else:
            lasted = (state.lasted[i] + 1) * met
        state.lasted[i] = lasted
        if lasted >= table[i, 3]:
            if state.active[i] == 0:
                state.reading[i], changed = reading, True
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
