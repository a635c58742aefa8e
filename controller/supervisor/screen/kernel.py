"""One sample of every channel: its flaws, and what stands in for them."""

import numpy as np
from numpy.typing import NDArray

from controller.compiled import Floats, Ints, inlined, kernel
from controller.supervisor.screen import rows as at
from controller.supervisor.screen.build import ScreenModel, ScreenState
from controller.supervisor.screen.flaws import (
    APART,
    LAGGING,
    SATURATED,
    SOUND,
    SPIKE,
    STUCK,
    UNZEROED,
)
from controller.supervisor.screen.jumps import doubt, follow, read
from controller.supervisor.screen.stillness import stillness


@kernel
def believe(state: ScreenState, volts: NDArray[np.float32], gains: Floats, biases: Floats) -> None:
    """No screening, as in version 1."""
    v = state.values
    for c in range(len(volts)):
        v[at.CLEAN, c] = v[at.JUDGED, c] = volts[c] * gains[c] + biases[c]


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
    state.status[at.TAKEN] += 1
    zeroing = starting and state.status[at.ZEROING] == 1
    for c in range(len(volts)):
        read(v, n, sizes, c, volts[c] * np.float64(1.0), volts[c] * gains[c] + biases[c])
    for c in range(len(volts)):
        doubt(model, v, n, c, state.status[at.TAKEN], zeroing)
        follow(model, v, n, c)
    news = False
    for c in range(len(volts)):
        news |= _name_flaw(model, n, c, stillness(model, v, n, c, starting), zeroing)
    for c in range(len(volts)):
        v[at.CLEAN, c] = v[at.OWN, c]
        v[at.JUDGED, c] = v[at.SEEN, c] = v[at.RAW, c]
        if n[at.FLAW, c] == SOUND:
            n[at.BLIND, c] = 0
            if links[at.TWIN, c] >= 0 and n[at.FLAW, links[at.TWIN, c]] == SOUND:
                change = v[at.RAW, c] - v[at.RAW, links[at.TWIN, c]] - v[at.GAP, c]
                band = sizes[at.BAND, c]  # at most, so that a sample that slips through is harmless
                v[at.GAP, c] += min(band, max(-band, change))
        else:
            _stand_in(model, v, n, c, offsets, starting)
    return news


@inlined
def _name_flaw(model: ScreenModel, n: Ints, c: int, still: int, zeroing: bool) -> bool:
    """True if a glitch has ended. A channel that merely lags has had none."""
    flaw = n[at.DEFECT, c]
    if flaw == SOUND:
        flaw = STUCK if still == STUCK else n[at.DOUBT, c]
    if flaw <= SPIKE and n[at.NO_ZERO, c] and not zeroing:
        flaw = UNZEROED
    if flaw != SOUND:
        n[at.FLAW, c] = flaw
        n[at.LASTED, c] += model.dropout + 1 if flaw in (STUCK, UNZEROED) else 1
        n[at.FAILED, c] = n[at.LASTED, c] > model.dropout
        return False
    glitch = 0 < n[at.LASTED, c] <= model.dropout
    n[at.GLITCHES, c] += glitch
    n[at.FLAW, c], n[at.FAILED, c], n[at.LASTED, c] = still, 0, 0
    return bool(glitch)


@inlined
def _stand_in(
    model: ScreenModel, v: Floats, n: Ints, c: int, offsets: Floats, starting: bool
) -> None:
    flaw, twin, brief = n[at.FLAW, c], model.links[at.TWIN, c], n[at.FAILED, c] == 0
    usable = twin >= 0 and n[at.FLAW, twin] <= (SPIKE if flaw == LAGGING else LAGGING)
    covered = usable and model.links[at.COVERED, c] == 1
    n[at.BLIND, c] = flaw > LAGGING and not covered
    if flaw == SPIKE:
        return
    if flaw == LAGGING:
        if covered:
            gap = offsets[c] - offsets[twin]
            v[at.JUDGED, c] = v[at.RAW, twin] + gap
            v[at.CLEAN, c] = v[at.OWN, c] if starting else v[at.OWN, twin] + gap
    elif covered or (usable and brief):
        gap = v[at.GAP, c] if brief else offsets[c] - offsets[twin]
        v[at.CLEAN, c] = v[at.OWN, twin] + gap
        if covered:
            v[at.JUDGED, c] = v[at.RAW, twin] + gap
            v[at.SEEN, c] = v[at.RAW, c] if flaw == APART and not brief else v[at.JUDGED, c]
    elif flaw == SATURATED and not brief:
        v[at.CLEAN, c] = v[at.RAW, c]


@kernel
def note_zero(model: ScreenModel, state: ScreenState, largest_offsets: Floats) -> None:
    """The offsets have been taken. A channel whose twin stood in for it has none of its own."""
    state.status[at.ZEROED], state.status[at.ZEROING] = 1, 0
    n = state.counts
    for c in range(len(largest_offsets)):
        failed = n[at.FAILED, c] == 1 and largest_offsets[c] < np.inf
        n[at.NO_ZERO, c] = failed and model.links[at.COVERED, c] == 1


@kernel
def feel(model: ScreenModel, state: ScreenState, axis: int, source: int, stepped: Floats) -> None:
    """The size of an axis's input, as far as its twin or the step before bears it out.

    This keeps a wrong sample that is too small to be doubted from passing for shaking.
    """
    size, support = abs(stepped[source]), state.shaking[1, axis]
    if source < model.links.shape[1] and model.links[at.TWIN, source] >= 0:
        twin = model.links[at.TWIN, source]
        if state.counts[at.FLAW, twin] == SOUND:
            support = max(support, abs(stepped[twin]))
    state.shaking[0, axis], state.shaking[1, axis] = min(size, 2 * support), size
