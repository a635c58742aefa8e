"""Readings that stay as they are while others move."""

from controller.compiled import Floats, Ints, inlined
from controller.supervisor.screen import rows as at
from controller.supervisor.screen.build import ScreenModel
from controller.supervisor.screen.flaws import LAGGING, SOUND, STUCK

_FAR, _AHEAD = 8.0, 3.0  # bands: a leader's travel that proves a failure, or suggests one
_GROWTH = 5.0  # bands in the smoothing time
_MOVES = 4  # fewer may be a step or a bump in the witness itself


@inlined
def stillness(model: ScreenModel, v: Floats, n: Ints, c: int, starting: bool) -> int:
    """SOUND, LAGGING or STUCK. To be still is no flaw while nothing else moves."""
    links, leader, band = model.links, model.links[at.LEADER, c], model.sizes[at.BAND, c]
    if n[at.HELD, c]:
        _witness(model, n, c, starting)
    proved, lagging = n[at.FROZEN, c] == 1, False
    if leader >= 0:
        band = max(band, model.sizes[at.BAND, leader])
        n[at.LEADER_CALM, c] = 0 if n[at.MOVED, leader] else n[at.LEADER_CALM, c] + 1
        afresh = n[at.MOVED, c] == 1 or (n[at.LEADS, c] == 0 and not n[at.MOVED, leader])
        if n[at.LEADER_CALM, c] > model.pause:
            if n[at.PROOF, c] == 0:  # a leader that came back to rest where it began shows nothing
                afresh |= abs(v[at.SMOOTH, leader] - v[at.START, c]) < _AHEAD * band
            # With no stand-in the table has stopped, so a mended sensor could never prove itself.
            afresh |= not links[at.COVERED, c] and not n[at.HELD, c]
        if afresh:
            n[at.LEADS, c] = 0
            v[at.START, c] = v[at.LOW, c] = v[at.HIGH, c] = v[at.SMOOTH, leader]
        else:  # the travel grows no faster than a motion's, so that a spike adds little
            n[at.LEADS, c] += n[at.MOVED, leader]
            most = _GROWTH * model.smoothing * band
            v[at.LOW, c] -= min(most, max(0.0, v[at.LOW, c] - v[at.SMOOTH, leader]))
            v[at.HIGH, c] += min(most, max(0.0, v[at.SMOOTH, leader] - v[at.HIGH, c]))
        if not n[at.HELD, c]:
            v[at.MARK, c] = v[at.OWN, leader]
        travel, moves = v[at.HIGH, c] - v[at.LOW, c], n[at.LEADS, c]
        proved |= moves >= _MOVES and travel > _FAR * band
        left_behind = abs(v[at.OWN, leader] - v[at.MARK, c]) > band
        lagging = left_behind or (moves > 1 and travel > _AHEAD * band)
    n[at.PROOF, c] = (n[at.PROOF, c] + 1) * proved
    if n[at.PROOF, c] > model.dropout:  # longer than any delay between two channels
        return STUCK
    return LAGGING if lagging or proved else SOUND


@inlined
def _witness(model: ScreenModel, n: Ints, c: int, starting: bool) -> None:
    """Times the motion of others while a channel holds exactly one value."""
    links = model.links
    if starting and 4 * n[at.HELD, c] > links[at.PATIENCE, c]:
        n[at.QUIET, c] = 1
    n[at.STIRRED, c] += 1
    n[at.CALM, c] += 1
    for row in range(at.WITNESSES, len(links)):
        if links[row, c] >= 0 and n[at.MOVED, links[row, c]]:
            if n[at.STIRS, c] == 0 or n[at.CALM, c] > model.pause:
                n[at.STIRS, c] = n[at.STIRRED, c] = 0
            n[at.STIRS, c] += 1
            n[at.CALM, c] = 0
            patience = links[at.QUIET_PATIENCE if n[at.QUIET, c] else at.PATIENCE, c]
            if n[at.STIRS, c] >= _MOVES and n[at.STIRRED, c] >= patience:
                n[at.FROZEN, c] = 1
            return
