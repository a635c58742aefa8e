"""Glitches in words: the first at once, and then a count every so often."""

from collections.abc import Sequence

import numpy as np

from controller.compiled import Ints

_EVERY = 10.0  # s


class GlitchLog:
    def __init__(self, names: Sequence[str], rate: float, counts: Ints) -> None:
        """``counts`` is the screen's own tally, by channel."""
        self._names, self._counts, self._every = names, counts, round(_EVERY * rate)
        self._allowed = 0  # the sample from which the next event may come
        self.catch_up()

    def catch_up(self) -> None:
        self._told = self._counts.copy()
        self.due: int | None = None  # the sample at which some that are untold may be told

    def take(self, sample: int, at_once: bool = False) -> dict[str, int]:
        """How many each channel has had since the last event, if it is time for another."""
        untold = self._counts - self._told
        if not untold.any():
            return {}
        if sample < self._allowed and not at_once:
            self.due = self._allowed
            return {}
        self._allowed = sample + self._every
        self.catch_up()
        return {self._names[c]: int(untold[c]) for c in np.flatnonzero(untold).tolist()}


def in_words(glitches: dict[str, int]) -> str:
    total = sum(glitches.values())
    if total == 1:
        return f"a glitch of {next(iter(glitches))} was passed over"
    each = ", ".join(f"{count} of {name}" for name, count in glitches.items())
    return f"{total} glitches were passed over: {each}"
