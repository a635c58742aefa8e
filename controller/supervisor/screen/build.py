"""What the screen is told of each channel, and its arrays."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from controller.compiled import Floats, Ints
from controller.supervisor.screen import rows as at

_DROPOUT = 0.05  # s: a flaw that ends within this, and one more sample, is a glitch
_BRIEF = 0.005  # s for which a jump is doubted, and at least one sample
_PAUSE = 2.0  # s without a move that ends a motion
_SMOOTHING = 0.03  # s, so that mains hum is no movement
_MEMORY = 0.3  # s over which a channel's usual roughness is averaged, and first learnt
_NEVER = 2**40


@dataclass(frozen=True)
class Watch:
    """How one channel is screened. Other channels are given by their numbers."""

    rails: tuple[float, float] = (-math.inf, math.inf)  # volts
    band: float = math.inf  # a smaller change is no movement
    least_jump: float = math.inf  # a smaller one is never doubted
    twin: int = -1  # measures the same
    covered: bool = False  # the twin may stand in for it for good
    continuous: bool = False  # it cannot really jump, however long the jump lasts
    leader: int = -1  # it is stuck if it stays within its band while this one goes far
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
    return math.ceil(_DROPOUT * rate - 1e-6) + 1


def build_screen(
    watches: Sequence[Watch], signals: int, axes: int, rate: float
) -> tuple[ScreenModel, ScreenState]:
    def samples(seconds: float) -> int:
        return _NEVER if seconds == math.inf else max(1, round(seconds * rate))

    most = max(len(w.witnesses) for w in watches)
    sizes = [(*w.rails, w.band, w.least_jump, w.echo_scale) for w in watches]
    links = [
        (
            *(w.twin, w.covered, w.continuous, w.leader, w.echo),
            *(samples(w.patience), samples(w.quiet_patience)),
            *w.witnesses,
            *[-1] * (most - len(w.witnesses)),
        )
        for w in watches
    ]
    model = ScreenModel(
        np.array(sizes, dtype=np.float64).T,
        np.array(links, dtype=np.int64).T,
        brief=samples(_BRIEF),
        dropout=dropout_samples(rate),
        pause=samples(_PAUSE),
        smoothing=1 - math.exp(-1 / (_SMOOTHING * rate)),
        memory=1 / max(16.0, _MEMORY * rate),
    )
    state = ScreenState(
        values=np.zeros((at.VALUES, len(watches)), order="F"),  # by channel, which is quicker
        counts=np.zeros((at.COUNTS, len(watches)), dtype=np.int64, order="F"),
        status=np.array([0, 1, 0], dtype=np.int64),
        seen=np.zeros(signals),
        shaking=np.zeros((2, axes)),
    )
    state.counts[at.WAIT] = 2
    return model, state
