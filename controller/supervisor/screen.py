"""Which readings to believe, and what stands in for the others.

A sound reading passes unchanged and without delay. Each sample gives three views of a channel:

    CLEAN   for the law and for zeroing: no glitch gets through
    JUDGED  for limits: a jump gets through at once, since it may be real
    SEEN    for limits on two twins' difference: a failed twin is hidden, a doubtful one is not
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from controller.compiled import Floats, Ints, inlined, kernel

# A channel's flaw. One that is at most LAGGING may still stand in for its twin.
SOUND, SPIKE, LAGGING, NOT_FINITE, SATURATED, STUCK, APART, UNZEROED = range(8)
FLAWS = {
    NOT_FINITE: "is not a number (NaN)",
    SATURATED: "is saturated at {value}",
    STUCK: "is stuck at {value}",
    APART: "has jumped away from its twin, to {value}",
    UNZEROED: "had failed when the sensors were zeroed, and needs `zero`",
}

DROPOUT = 0.05  # s: a flaw that ends within this, and one more sample, is a glitch
_BRIEF = 0.005  # s for which a jump is doubted, and at least one sample
_PAUSE = 2.0  # s without a move that ends a motion
_SMOOTHING = 0.03  # s, so that mains hum is no movement
_MEMORY = 0.3  # s over which a channel's usual roughness is averaged
_LEARNING = 16  # samples before that is known
_UNUSUAL = 8.0  # times the usual roughness: 6.4 standard deviations of noise
_FAR, _AHEAD = 8.0, 3.0  # bands: twins this far apart prove a failure, or suggest one
_MOVES = 4  # fewer may be a step or a bump in the witness itself
_NEVER = 2**40

# The rows of ScreenState.values, in SI units with the offsets not removed.
CLEAN, JUDGED, SEEN, RAW = range(4)
_OWN, _SLOPE, _SURPRISE, _ROUGH, _DISCORD, _JUMP, _GAP, _STEP = range(4, 12)
_SMOOTH, _ANCHOR, _LOW, _HIGH, _MARK = range(12, 17)
# The rows of ScreenState.counts.
FLAW, FAILED, BLIND, GLITCHES = range(4)  # FAILED: past a glitch's length. BLIND: no stand-in
_LASTED, _DEFECT, _TRUSTED, _WAIT, _DOUBT, _DOUBTED, _MOVED, _TWIN_MOVES = range(4, 12)
_HELD, _STIRRED, _STIRS, _CALM, _FROZEN, _PROOF, _QUIET, NO_ZERO, _TWIN_CALM = range(12, 21)
# The rows of ScreenModel.sizes and ScreenModel.links.
_RAIL_LOW, _RAIL_HIGH, _BAND, _LEAST_JUMP, _ECHO_SCALE = range(5)
_TWIN, _COVERED, _CONTINUOUS, _COMPARED, _ECHO, _PATIENCE, _QUIET_PATIENCE, _WITNESSES = range(8)
# The entries of ScreenState.status.
ZEROED, ZEROING, _TAKEN = range(3)


@dataclass(frozen=True)
class Watch:
    """How one channel is screened. Other channels are given by their numbers."""

    rails: tuple[float, float] = (-math.inf, math.inf)  # volts
    band: float = math.inf  # a smaller change is no movement
    least_jump: float = math.inf  # a smaller one is never doubted
    twin: int = -1  # measures the same
    covered: bool = False  # the twin may stand in for it for good
    continuous: bool = False  # it cannot really jump, however long the jump lasts
    compared: bool = False  # it is stuck if it stays within its band while its twin goes far
    echo: int = -1  # jumps whenever this one really does,
    echo_scale: float = 0.0  # by at least this one's jump over this
    witnesses: Sequence[int] = ()  # it is stuck if it holds one value while any of these moves
    patience: float = math.inf  # s for which they may
    quiet_patience: float = math.inf  # the same, if it held one value at rest too


class ScreenModel(NamedTuple):
    sizes: Floats  # (row, channel)
    links: Ints  # (row, channel); the last rows are the witnesses, padded with -1
    brief: int  # samples
    dropout: int
    pause: int
    smoothing: float  # the share of each new sample
    memory: float


class ScreenState(NamedTuple):
    values: Floats  # (row, channel)
    counts: Ints  # (row, channel)
    status: Ints
    seen: Floats  # (signal,) derived from SEEN, with the offsets removed
    shaking: Floats  # (2, axis) the input's believed size at this step, and its size at the last


def dropout_samples(rate: float) -> int:
    return math.ceil(DROPOUT * rate - 1e-6) + 1


def build_screen(
    watches: Sequence[Watch], signals: int, axes: int, rate: float
) -> tuple[ScreenModel, ScreenState]:
    def samples(seconds: float) -> int:
        return _NEVER if seconds == math.inf else max(1, round(seconds * rate))

    most = max(len(w.witnesses) for w in watches)
    sizes = [(*w.rails, w.band, w.least_jump, w.echo_scale) for w in watches]
    links = [
        (
            *(w.twin, w.covered, w.continuous, w.compared, w.echo),
            *(samples(w.patience), samples(w.quiet_patience)),
            *w.witnesses,
            *[-1] * (most - len(w.witnesses)),
        )
        for w in watches
    ]
    model = ScreenModel(
        np.array(sizes, dtype=np.float64).T.copy(),
        np.array(links, dtype=np.int64).T.copy(),
        brief=samples(_BRIEF),
        dropout=dropout_samples(rate),
        pause=samples(_PAUSE),
        smoothing=1 - math.exp(-1 / (_SMOOTHING * rate)),
        memory=min(1 / _LEARNING, 1 / (_MEMORY * rate)),
    )
    state = ScreenState(
        values=np.zeros((_MARK + 1, len(watches))),
        counts=np.zeros((_TWIN_CALM + 1, len(watches)), dtype=np.int64),
        status=np.array([0, 1, 0], dtype=np.int64),
        seen=np.zeros(signals),
        shaking=np.zeros((2, axes)),
    )
    state.counts[_WAIT] = 2
    return model, state


@kernel
def believe(state: ScreenState, volts: NDArray[np.float32], gains: Floats, biases: Floats) -> None:
    """No screening, as in version 1."""
    v = state.values
    for c in range(len(volts)):
        v[CLEAN, c] = v[JUDGED, c] = volts[c] * gains[c] + biases[c]


@kernel
def sift(
    model: ScreenModel,
    state: ScreenState,
    volts: NDArray[np.float32],
    gains: Floats,
    biases: Floats,
    offsets: Floats,
    starting: bool,
) -> bool:
    """Take one sample of every channel. True if a glitch has just ended."""
    v, n, sizes, links = state.values, state.counts, model.sizes, model.links
    state.status[_TAKEN] += 1
    zeroing = starting and state.status[ZEROING] == 1
    for c in range(len(volts)):
        _read(v, n, sizes, c, volts[c] * np.float64(1.0), volts[c] * gains[c] + biases[c])
    for c in range(len(volts)):
        _doubt(model, v, n, c, state.status[_TAKEN], zeroing)
        _follow(model, v, n, c)
    news = False
    for c in range(len(volts)):
        news |= _name_flaw(model, n, c, _stillness(model, v, n, c, starting), zeroing)
    for c in range(len(volts)):
        v[CLEAN, c] = v[_OWN, c]
        v[JUDGED, c] = v[SEEN, c] = v[RAW, c]
        if n[FLAW, c] == SOUND:
            n[BLIND, c] = 0
            if links[_TWIN, c] >= 0 and n[FLAW, links[_TWIN, c]] == SOUND:
                v[_GAP, c] = v[RAW, c] - v[RAW, links[_TWIN, c]]
        else:
            _stand_in(model, v, n, c, offsets, starting)
    return news


@inlined
def _read(v: Floats, n: Ints, sizes: Floats, c: int, volts: float, value: float) -> None:
    n[_DEFECT, c] = SOUND
    if not abs(volts) < np.inf:
        n[_DEFECT, c], n[_WAIT, c] = NOT_FINITE, 2
    elif volts <= sizes[_RAIL_LOW, c] or volts >= sizes[_RAIL_HIGH, c]:
        n[_DEFECT, c], n[_WAIT, c] = SATURATED, 2
    elif value == v[RAW, c]:
        n[_HELD, c] += 1
    elif n[_WAIT, c] < 2 or value != v[_OWN, c]:  # a glitch does not thaw a frozen channel
        if n[_FROZEN, c]:
            n[_TWIN_MOVES, c] = 0
        n[_HELD, c] = n[_STIRS, c] = n[_FROZEN, c] = 0
    v[_STEP, c], v[RAW, c] = value - v[RAW, c], value
    v[_SURPRISE, c] = value - v[_OWN, c] - v[_SLOPE, c]
    n[_TRUSTED, c] = n[_WAIT, c] == 0 and n[FLAW, c] in (SOUND, LAGGING)


@inlined
def _doubt(model: ScreenModel, v: Floats, n: Ints, c: int, taken: int, zeroing: bool) -> None:
    """Whether a reading has jumped from its own course, with nothing to bear it out."""
    sizes, links, twin = model.sizes, model.links, model.links[_TWIN, c]
    surprise, doubt = abs(v[_SURPRISE, c]), n[_DOUBT, c]
    n[_DOUBTED, c] += 1
    if doubt == APART:
        known = n[_DEFECT, c] == SOUND and n[_DEFECT, twin] == SOUND
        back = known and abs(v[RAW, c] - v[RAW, twin] - v[_GAP, c]) < v[_JUMP, c] / 2
        if back or (zeroing and n[_DOUBTED, c] > model.dropout):
            n[_DOUBT, c] = SOUND
        n[_WAIT, c] = 2
    elif n[_WAIT, c]:
        n[_DOUBT, c] = SOUND
    elif doubt == SPIKE:
        if surprise < v[_JUMP, c] / 2:
            n[_DOUBT, c] = SOUND
        elif n[_DOUBTED, c] >= model.brief:  # so it is real, and no glitch
            n[_DOUBT, c], n[_WAIT, c], n[_LASTED, c] = SOUND, 1, 0
    else:
        paired = twin >= 0 and n[_TRUSTED, twin] == 1
        share, learning = max(model.memory, 1 / taken), taken <= _LEARNING
        jump, usual = surprise, _ROUGH
        if paired:
            jump, usual = abs(v[_SURPRISE, c] - v[_SURPRISE, twin]), _DISCORD
        limit = np.inf if learning else max(sizes[_LEAST_JUMP, c], _UNUSUAL * v[usual, c])
        v[usual, c] += share * (min(jump, limit) - v[usual, c])
        if paired:
            v[_ROUGH, c] += share * (min(surprise, abs(v[_SURPRISE, twin])) - v[_ROUGH, c])
        if jump <= limit or (paired and surprise <= abs(v[_SURPRISE, twin])):
            return
        echo = links[_ECHO, c]
        if echo >= 0 and abs(v[_SURPRISE, echo]) * sizes[_ECHO_SCALE, c] >= surprise:
            return
        n[_DOUBT, c], n[_DOUBTED, c], v[_JUMP, c] = SPIKE, 0, jump
        if paired and links[_CONTINUOUS, c] and jump > _FAR * sizes[_BAND, c]:
            n[_DOUBT, c], n[_WAIT, c] = APART, 2


@inlined
def _follow(model: ScreenModel, v: Floats, n: Ints, c: int) -> None:
    """A channel's own course, carried over its glitches, and whether it has left its band."""
    n[_MOVED, c], twin = 0, model.links[_TWIN, c]
    if n[_DEFECT, c] != SOUND:
        return
    if n[_DOUBT, c] == SPIKE:
        paired = twin >= 0 and n[_TRUSTED, twin] == 1
        change = v[_SLOPE, c] + (v[_SURPRISE, twin] if paired else 0.0)
        v[_OWN, c] += change
        v[_SLOPE, c] += (change - v[_SLOPE, c]) / 2
        return
    if n[_WAIT, c] == 0:
        v[_SLOPE, c] += v[_SURPRISE, c] / 2
        v[_SMOOTH, c] += model.smoothing * (v[RAW, c] - v[_SMOOTH, c])
    else:  # it takes two samples to find its course again
        n[_WAIT, c] -= 1
        v[_SLOPE, c] = 0.0 if n[_WAIT, c] else v[_STEP, c]
        v[_SMOOTH, c] = v[RAW, c]
    v[_OWN, c] = v[RAW, c]
    if abs(v[_SMOOTH, c] - v[_ANCHOR, c]) > model.sizes[_BAND, c]:
        v[_ANCHOR, c], n[_MOVED, c] = v[_SMOOTH, c], 1


@inlined
def _stillness(model: ScreenModel, v: Floats, n: Ints, c: int, starting: bool) -> int:
    """SOUND, LAGGING or STUCK. To be still is no flaw while nothing else moves."""
    links, twin, band = model.links, model.links[_TWIN, c], model.sizes[_BAND, c]
    if n[_HELD, c]:
        _witness(model, n, c, starting)
    proved, lagging = n[_FROZEN, c] == 1, False
    if links[_COMPARED, c]:
        band = max(band, model.sizes[_BAND, twin])
        n[_TWIN_CALM, c] = 0 if n[_MOVED, twin] else n[_TWIN_CALM, c] + 1
        # With no stand-in the table has stopped, so a mended sensor could never prove itself.
        pardoned = not links[_COVERED, c] and n[_TWIN_CALM, c] > model.pause and not n[_HELD, c]
        if n[_MOVED, c] or pardoned or (n[_TWIN_MOVES, c] == 0 and not n[_MOVED, twin]):
            n[_TWIN_MOVES, c] = 0
            v[_LOW, c] = v[_HIGH, c] = v[_SMOOTH, twin]
        elif n[_MOVED, twin]:
            n[_TWIN_MOVES, c] += 1
            v[_LOW, c] = min(v[_LOW, c], v[_SMOOTH, twin])
            v[_HIGH, c] = max(v[_HIGH, c], v[_SMOOTH, twin])
        if not n[_HELD, c]:
            v[_MARK, c] = v[_OWN, twin]
        travel, moves = v[_HIGH, c] - v[_LOW, c], n[_TWIN_MOVES, c]
        proved |= moves >= _MOVES and travel > _FAR * band
        lagging = (moves > 1 and travel > _AHEAD * band) or abs(v[_OWN, twin] - v[_MARK, c]) > band
    n[_PROOF, c] = (n[_PROOF, c] + 1) * proved
    if n[_PROOF, c] > model.dropout:  # longer than any delay between two channels
        return STUCK
    return LAGGING if lagging or proved else SOUND


@inlined
def _witness(model: ScreenModel, n: Ints, c: int, starting: bool) -> None:
    """Times the motion of others while a channel holds exactly one value."""
    links = model.links
    if starting and 4 * n[_HELD, c] > links[_PATIENCE, c]:
        n[_QUIET, c] = 1
    n[_STIRRED, c] += 1
    n[_CALM, c] += 1
    for row in range(_WITNESSES, len(links)):
        if links[row, c] >= 0 and n[_MOVED, links[row, c]]:
            if n[_STIRS, c] == 0 or n[_CALM, c] > model.pause:
                n[_STIRS, c] = n[_STIRRED, c] = 0
            n[_STIRS, c] += 1
            n[_CALM, c] = 0
            patience = links[_QUIET_PATIENCE if n[_QUIET, c] else _PATIENCE, c]
            if n[_STIRS, c] >= _MOVES and n[_STIRRED, c] >= patience:
                n[_FROZEN, c] = 1
            return


@inlined
def _name_flaw(model: ScreenModel, n: Ints, c: int, still: int, zeroing: bool) -> bool:
    """True if a glitch has ended. A channel that merely lags has had none."""
    flaw = n[_DEFECT, c]
    if flaw == SOUND:
        flaw = STUCK if still == STUCK else n[_DOUBT, c]
    if flaw <= SPIKE and n[NO_ZERO, c] and not zeroing:
        flaw = UNZEROED
    if flaw != SOUND:
        n[FLAW, c] = flaw
        n[_LASTED, c] += model.dropout + 1 if flaw in (STUCK, UNZEROED) else 1
        n[FAILED, c] = n[_LASTED, c] > model.dropout
        return False
    glitch = 0 < n[_LASTED, c] <= model.dropout
    n[GLITCHES, c] += glitch
    n[FLAW, c], n[FAILED, c], n[_LASTED, c] = still, 0, 0
    return bool(glitch)


@inlined
def _stand_in(
    model: ScreenModel, v: Floats, n: Ints, c: int, offsets: Floats, starting: bool
) -> None:
    flaw, twin, brief = n[FLAW, c], model.links[_TWIN, c], n[FAILED, c] == 0
    usable = twin >= 0 and n[FLAW, twin] <= (SPIKE if flaw == LAGGING else LAGGING)
    covered = usable and model.links[_COVERED, c] == 1
    n[BLIND, c] = flaw > LAGGING and not covered
    if flaw == SPIKE:
        return
    if flaw == LAGGING:
        if covered:
            gap = offsets[c] - offsets[twin]
            v[JUDGED, c] = v[RAW, twin] + gap
            v[CLEAN, c] = v[_OWN, c] if starting else v[_OWN, twin] + gap
    elif covered or (usable and brief):
        gap = v[_GAP, c] if brief else offsets[c] - offsets[twin]
        v[CLEAN, c] = v[_OWN, twin] + gap
        if covered:
            v[JUDGED, c] = v[RAW, twin] + gap
            v[SEEN, c] = v[RAW, c] if flaw == APART and not brief else v[JUDGED, c]
    elif flaw == SATURATED and not brief:
        v[CLEAN, c] = v[RAW, c]


@kernel
def note_zero(model: ScreenModel, state: ScreenState, largest_offsets: Floats) -> None:
    """The offsets have been taken. A channel whose twin stood in for it has none of its own."""
    state.status[ZEROED], state.status[ZEROING] = 1, 0
    n = state.counts
    for c in range(len(largest_offsets)):
        failed = n[FAILED, c] == 1 and largest_offsets[c] < np.inf
        n[NO_ZERO, c] = failed and model.links[_COVERED, c] == 1


@kernel
def feel(model: ScreenModel, state: ScreenState, axis: int, source: int, stepped: Floats) -> None:
    """The size of an axis's input, as far as its twin or the step before bears it out.

    This keeps a wrong sample that is too small to be doubted from passing for shaking.
    """
    size, support = abs(stepped[source]), state.shaking[1, axis]
    if source < model.links.shape[1] and model.links[_TWIN, source] >= 0:
        twin = model.links[_TWIN, source]
        if state.counts[FLAW, twin] == SOUND:
            support = max(support, abs(stepped[twin]))
    state.shaking[0, axis], state.shaking[1, axis] = min(size, 2 * support), size
