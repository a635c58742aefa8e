"""The law on its own, with no supervisor: every window may cause a switch."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from controller.compiled import Floats, Ints
from controller.damper import Damper
from controller.law import kernel
from controller.law.build import build_law
from controller.law.settings import LawSettings


@dataclass(frozen=True)
class LawResult:
    modes: Ints  # (sample, axis)
    window_ends: Ints  # samples since the law's first
    indices: Floats  # (window end, axis, mode), J


class BareLaw:
    """Feed it blocks of any size; the first window starts at the first sample."""

    def __init__(self, dampers: Sequence[Damper], settings: LawSettings, dt: float) -> None:
        self._model, self._state = build_law(dampers, settings, dt)

    def process(self, accel: Floats) -> LawResult:
        """``accel`` is base acceleration as (sample, axis), or as a vector for one axis."""
        axes, modes = self._state.indices.shape
        block = np.array(accel[:, None] if accel.ndim == 1 else accel, np.float64, order="C")
        if block.shape[1:] != (axes,):
            raise ValueError(f"expected one column for each of the {axes} axes")
        window, step = self._model.window, self._model.window_step
        earlier = max(0, -((window - int(self._state.samples[0])) // step))
        decisions = np.empty(block.shape, dtype=np.int64)
        indices = np.empty((len(block) // step + 1, axes, modes))
        ends = kernel.run(self._model, self._state, block, decisions, indices)
        return LawResult(decisions, window + step * (earlier + np.arange(ends)), indices[:ends])
