"""What a TMD against wind must achieve, and the search for one that does despite its errors.

A design is the mass ratio μ, the frequency ratio α and the TMD's logarithmic decrement δ2.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from acvd.design.core.absorbers import Tuning, harmonic_rule, strokes, with_tmds
from acvd.design.core.linear import Values
from acvd.design.core.optimise import least_first, minimax
from daq.arrays import Floats

LIGHTEST, HEAVIEST = 1e-6, 0.5
_BOUNDS = [(math.log(a), math.log(b)) for a, b in ((LIGHTEST, HEAVIEST), (0.3, 2), (1e-3, 6))]
# The corners of the box, and its faces' middles in frequency, where the stroke can be greatest.
_BOX = np.array(list(itertools.product((-1, 1), (-1, 0, 1), (-1, 1))))


@dataclass(frozen=True)
class Demands:
    structure_decrement: float
    required_decrement: float
    amplitude: float  # at the TMD, when the decrement is the required one
    slope: float  # of log amplitude against log decrement
    stroke_limit: float
    tolerances: tuple[float, float, float]

    def _respond(self, mu: Values, alpha: Values, delta: Values) -> tuple[Floats, Floats]:
        """δ_eq = π/H (14) at each peak, and the stroke (15 to 17) at each of its own."""
        tmd = Tuning(mu, alpha, delta / math.tau)
        model = with_tmds([tmd], damping=self.structure_decrement / math.tau, forced=True)
        sway, stroke = (model.peaks(row).height for row in strokes(1))
        # Where the stroke grows with H, trying both peaks as the highest gives the same worst
        # case without a kink where they are level, at which the optimiser would stall.
        highest = sway if self.slope <= -1 else sway.max(-1, keepdims=True)
        amplitude = self.amplitude * (math.pi / highest / self.required_decrement) ** self.slope
        pairs = stroke[..., None] * (amplitude / highest)[..., None, :]
        return math.pi / sway, pairs.reshape(*sway.shape[:-1], -1)

    def performance(self, mu: Values, alpha: Values, delta: Values) -> tuple[Floats, Floats]:
        """The equivalent decrement and the stroke."""
        decrements, stroke = self._respond(mu, alpha, delta)
        return decrements.min(-1), stroke.max(-1)

    def box(self, designs: Floats) -> Floats:
        """μ, α and δ2 (first axis) at the extremes (last axis) of each design's tolerances."""
        errors = np.unique(_BOX * self.tolerances, axis=0)  # repeats would stall the optimiser
        built: Floats = designs[..., None, :] * (1 + errors)
        return np.moveaxis(built, -1, 0)

    def excess(self, logs: Floats) -> Floats:
        """For each row of log designs, how far each demand is missed: above zero is a miss.

        Both demands are measured as ratios of amplitude, so that they weigh alike.
        """
        decrements, stroke = self._respond(*self.box(np.exp(logs)))
        sway = self.slope * np.log(decrements / self.required_decrement)
        return np.dstack([sway, np.log(stroke / self.stroke_limit)]).reshape(len(logs), -1)

    def _guess(self, mu: float) -> list[float]:
        alpha, damping = harmonic_rule(mu)
        delta = math.tau * (damping + self.tolerances[1] / 2)
        return [math.log(value) for value in (mu, alpha, delta)]

    def best(self, mu: float, alpha: float | None = None, delta: float | None = None) -> Floats:
        """The design with the widest margin in its worst case, keeping whatever is given."""
        given = (mu, alpha, delta)
        logs: Floats = np.array(self._guess(mu))
        logs[1:] = [math.log(v) if v else g for v, g in zip(given[1:], logs[1:], strict=True)]
        free = [i for i, value in enumerate(given) if value is None]

        def excess(trials: Floats) -> Floats:
            designs = np.tile(logs, (len(trials), 1))
            designs[:, free] = trials
            return self.excess(designs)

        if free:
            logs[free] = minimax(excess, logs[free].tolist(), [_BOUNDS[i] for i in free])
        return np.exp(logs)

    def lightest(self) -> Floats | None:
        """The design of least mass whose whole tolerance box meets the demands, if there is one."""
        guesses = np.array([self._guess(mu) for mu in np.geomspace(LIGHTEST, HEAVIEST, 16)])
        missed = self.excess(guesses).max(-1)
        start = guesses[np.argmax(missed <= 0) if missed.min() <= 0 else missed.argmin()]
        # The margin keeps the optimiser's rounding on the safe side.
        found = least_first(lambda logs: self.excess(logs) + 1e-4, start.tolist(), _BOUNDS)
        for logs in (found, start):
            if self.excess(logs[None]).max() <= 0:
                return np.exp(logs)
        return None
