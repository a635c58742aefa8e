"""When another controller's windows began, found from the modes that it logged."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from controller.compiled import Floats, Ints, kernel
from controller.damper import Damper
from controller.law import kernel as law
from controller.law.build import build_law
from controller.law.settings import LawSettings

_EXCERPT = 15  # window lengths after the first switch, on which starts are compared
_PHASES = 3  # taken from the times of the logged switches


@dataclass(frozen=True)
class Trial:
    start: int  # the first window's first step; negative: before the log began
    modes: Ints  # (step,)
    ends: Ints  # (window,) the step of each window's end
    indices: Floats  # (window, mode)


@kernel
def _run(
    model: law.LawModel, state: law.LawState, accel: Floats, level: float, modes: Ints, out: Floats
) -> int:
    """The law as a supervisor runs it: a window that stayed below ``level`` causes no switch."""
    ends, quiet = 0, model.window
    for i in range(len(accel)):
        quiet = 0 if abs(accel[i]) > level else quiet + 1
        if law.step(model, state, 0, accel[i], quiet <= model.window):
            for mode in range(out.shape[1]):
                out[ends, mode] = state.indices[0, mode]
            ends += 1
        modes[i] = state.mode[0]
    return ends


class PhaseSearch:
    """``accel`` and ``logged`` have a value each control step. A logged mode of -1 is unknown."""

    def __init__(
        self, damper: Damper, settings: LawSettings, dt: float, threshold: float, accel: Floats
    ) -> None:
        self._model, self._state = build_law([damper], settings, dt)
        self._threshold, self._accel = threshold, accel
        self.window, self.step = self._model.window, self._model.window_step
        self.memory = self._state.recent.shape[1]  # windows

    def trial(self, start: int, first_mode: int, end: int | None = None) -> Trial:
        accel = self._accel[max(0, start) : end]
        accel = np.concatenate([np.zeros(max(0, -start)), accel])
        law.restart(self._model, self._state, 0)
        self._state.mode[0] = first_mode
        modes = np.empty(len(accel), dtype=np.int64)
        indices = np.empty((len(accel) // self.step + 1, self._state.indices.shape[1]))
        count = _run(self._model, self._state, accel, self._threshold, modes, indices)
        modes = np.concatenate([np.full(max(0, start), first_mode), modes[max(0, -start) :]])
        modes = modes[: len(self._accel[:end])]  # a short log may end before the start
        return Trial(
            start, modes, start + self.window + self.step * np.arange(count), indices[:count]
        )

    def best(self, logged: Ints, lag: int) -> Trial:
        """Switches fall on window ends, which leaves few phases to try; then every step near."""
        first_mode = int(logged[np.argmax(logged >= 0)])
        switches = (
            np.flatnonzero((np.diff(logged) != 0) & (logged[1:] >= 0) & (logged[:-1] >= 0)) + 1
        )
        shaken = int(np.argmax(np.abs(self._accel) > self._threshold))
        later = switches[switches > shaken]
        anchor = int(later[0]) if len(later) else shaken + self.window
        end = min(len(logged), anchor + _EXCERPT * self.window)
        # A law that began well into the shaking could explain away any late switch.
        earliest, latest = shaken - self.window, shaken + self.step

        def merit(trial: Trial) -> tuple[int, int, int]:
            """Switches met within ``lag`` steps count first: time alone would split differences."""
            modes = trial.modes
            at = switches[switches < len(modes)]
            before, after = (
                modes[(at + shift).clip(0, len(modes) - 1)] for shift in (-lag, lag - 1)
            )
            met = (before != logged[at]) & (after == logged[at])
            return int(met.sum()), int((modes == logged[: len(modes)]).sum()), -trial.start

        def score(start: int) -> tuple[int, int, int]:
            return merit(self.trial(start, first_mode, end))

        # With no switch to go by, any phase may be the one that explains why there was none.
        tenths = range(0, self.step, max(1, self.step // 10))
        phases = Counter(((later - self.window) % self.step).tolist() or tenths)
        starts = [
            start
            for phase, _ in phases.most_common(_PHASES if len(later) else None)
            for start in range(earliest + (phase - earliest) % self.step, latest, self.step)
        ]
        rough = max(starts, key=score)
        near = range(-(self.step // 2), self.step // 2 + 1, max(1, self.step // 200))
        start = max((min(rough + shift, end - 1) for shift in (0, *near)), key=score)
        best = self.trial(start, first_mode)
        # The windows may have been running since long before, at the same phase.
        always = self.trial((start + self.window) % self.step - self.window, first_mode)
        return max(best, always, key=lambda trial: merit(trial)[:2])
