"""Readings that are no number, at a rail, or off their own course."""

import numpy as np

from controller.compiled import Floats, Ints, inlined
from controller.supervisor.screen import rows as at
from controller.supervisor.screen.build import ScreenModel
from controller.supervisor.screen.flaws import APART, LAGGING, NOT_FINITE, SATURATED, SOUND, SPIKE

_UNUSUAL = 8.0  # times the usual roughness: 6.4 standard deviations of noise
_FAR = 8.0  # bands: a longer jump of a displacement is never believed alone


@inlined
def read(v: Floats, n: Ints, sizes: Floats, c: int, volts: float, value: float) -> None:
    n[at.DEFECT, c] = SOUND
    if not abs(volts) < np.inf:
        n[at.DEFECT, c], n[at.WAIT, c] = NOT_FINITE, 2
    elif volts <= sizes[at.RAIL_LOW, c] or volts >= sizes[at.RAIL_HIGH, c]:
        n[at.DEFECT, c], n[at.WAIT, c] = SATURATED, 2
    elif value == v[at.RAW, c]:
        n[at.HELD, c] += 1
    elif n[at.WAIT, c] < 2 or value != v[at.OWN, c]:  # a glitch does not thaw a frozen channel
        if n[at.FROZEN, c]:
            n[at.LEADS, c] = 0
        n[at.HELD, c] = n[at.STIRS, c] = n[at.FROZEN, c] = 0
    v[at.STEP, c], v[at.RAW, c] = value - v[at.RAW, c], value
    v[at.SURPRISE, c] = value - v[at.OWN, c] - v[at.SLOPE, c]
    n[at.TRUSTED, c] = n[at.WAIT, c] == 0 and n[at.FLAW, c] in (SOUND, LAGGING)


@inlined
def doubt(model: ScreenModel, v: Floats, n: Ints, c: int, taken: int, zeroing: bool) -> None:
    """Whether a reading has jumped from its own course, with nothing to bear it out."""
    sizes, links, twin = model.sizes, model.links, model.links[at.TWIN, c]
    surprise, earlier = abs(v[at.SURPRISE, c]), n[at.DOUBT, c]
    n[at.DOUBTED, c] += 1
    if earlier == APART:
        known = n[at.DEFECT, c] == SOUND and n[at.DEFECT, twin] == SOUND
        back = known and abs(v[at.RAW, c] - v[at.RAW, twin] - v[at.GAP, c]) < v[at.JUMP, c] / 2
        if back or (zeroing and n[at.DOUBTED, c] > model.dropout):
            n[at.DOUBT, c] = SOUND
        n[at.WAIT, c] = 2
    elif n[at.WAIT, c]:
        n[at.DOUBT, c] = SOUND
    elif earlier == SPIKE:
        if surprise < v[at.JUMP, c] / 2:
            n[at.DOUBT, c] = SOUND
        elif n[at.DOUBTED, c] >= model.brief:  # so it is real, and no glitch
            n[at.DOUBT, c], n[at.WAIT, c], n[at.LASTED, c] = SOUND, 1, 0
    else:
        paired = twin >= 0 and n[at.TRUSTED, twin] == 1
        signed, usual = v[at.SURPRISE, c], at.ROUGH
        if paired:
            signed, usual = signed - v[at.SURPRISE, twin], at.DISCORD
            v[at.ROUGH, c] += model.memory * (
                min(surprise, abs(v[at.SURPRISE, twin])) - v[at.ROUGH, c]
            )
        jump, limit = abs(signed), max(sizes[at.LEAST_JUMP, c], _UNUSUAL * v[usual, c])
        v[usual, c] += model.memory * (min(jump, limit) - v[usual, c])
        before, v[at.BEFORE, c] = v[at.BEFORE, c], signed
        learning = taken * model.memory < 1
        if jump <= limit * (_FAR if learning else 1.0):
            return
        if paired and surprise <= abs(v[at.SURPRISE, twin]):  # the twin is at fault
            v[at.BEFORE, c] = 0.0
            return
        if abs(signed + 1.5 * before) < jump / 2:  # back on the course that the last sample left
            v[at.SMOOTH, c] = v[at.RAW, c]
            return
        echo = links[at.ECHO, c]
        if echo >= 0 and abs(v[at.SURPRISE, echo]) * sizes[at.ECHO_SCALE, c] >= surprise:
            return
        n[at.DOUBT, c], n[at.DOUBTED, c] = SPIKE, 0
        v[at.JUMP, c], v[at.BEFORE, c] = jump, 0.0
        far = _FAR * sizes[at.BAND, c]
        if not (paired and links[at.CONTINUOUS, c] and jump > far):
            return
        if abs(v[at.RAW, c] - v[at.RAW, twin] - v[at.GAP, c]) > jump / 2:  # and not towards it
            n[at.DOUBT, c], n[at.WAIT, c] = APART, 2


@inlined
def follow(model: ScreenModel, v: Floats, n: Ints, c: int) -> None:
    """A channel's own course, carried over its glitches, and whether it has left its band."""
    n[at.MOVED, c], twin = 0, model.links[at.TWIN, c]
    if n[at.DEFECT, c] != SOUND or (n[at.DOUBT, c] == APART and n[at.DOUBTED, c] <= model.dropout):
        return
    if n[at.DOUBT, c] == SPIKE:
        paired = twin >= 0 and n[at.TRUSTED, twin] == 1
        change = v[at.SLOPE, c] + (v[at.SURPRISE, twin] if paired else 0.0)
        v[at.OWN, c] += change
        v[at.SLOPE, c] += (change - v[at.SLOPE, c]) / 2
        return
    if n[at.WAIT, c] == 0:
        v[at.SLOPE, c] += v[at.SURPRISE, c] / 2
        v[at.SMOOTH, c] += model.smoothing * (v[at.RAW, c] - v[at.SMOOTH, c])
    else:  # it takes two samples to find its course again
        n[at.WAIT, c] -= 1
        v[at.SLOPE, c] = 0.0 if n[at.WAIT, c] else v[at.STEP, c]
        v[at.SMOOTH, c] = v[at.RAW, c]
    v[at.OWN, c] = v[at.RAW, c]
    if abs(v[at.SMOOTH, c] - v[at.ANCHOR, c]) > model.sizes[at.BAND, c]:
        v[at.ANCHOR, c], n[at.MOVED, c] = v[at.SMOOTH, c], 1
