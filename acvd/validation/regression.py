"""Robust least squares with priors, and standard errors that allow for an imperfect model."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from daq.arrays import Floats

Values = dict[str, float]
Misfit = Callable[[Values], Floats]  # (equation, point), with NaN where nothing is known
_HUBER = 2.0  # scales, beyond which a residual counts less than its square
_ALIKE = 0.4  # of a cycle: residuals that are closer than this are not independent


class Prior(NamedTuple):
    """What is expected of a parameter before the run is seen."""

    value: float
    spread: float
    low: float = -math.inf
    high: float = math.inf


@dataclass(frozen=True)
class Solution:
    values: Values  # of every parameter, free or not
    free: list[str]
    covariance: Floats
    scales: Floats  # of each equation's residuals
    residuals: Floats  # in standard errors, the priors' last
    jacobian: Floats

    def error(self, name: str) -> float:
        return self.error_of({name: 1.0})

    def error_of(self, weights: Mapping[str, float]) -> float:
        """The standard error of a weighted sum of parameters."""
        w = np.array([weights.get(name, 0.0) for name in self.free])
        return math.sqrt(max(0.0, float(w @ self.covariance @ w)))


class Regression:
    """``floor`` is the least that a residual's scale is taken to be, for each equation."""

    def __init__(self, misfit: Misfit, cycle: int, floor: Floats) -> None:
        self._misfit, self._cycle, self._floor = misfit, cycle, floor[:, None]
        self._independent = math.sqrt(max(1.0, _ALIKE * cycle))

    def scales(self, values: Values) -> Floats:
        sizes = np.nanpercentile(np.abs(self._misfit(values)), 80, axis=1, keepdims=True)
        return np.asarray(np.maximum(sizes / 1.28, self._floor))

    def standardised(self, values: Values, scales: Floats) -> Floats:
        """Residuals, point by point, whose squares add up to about a χ²."""
        r = (self._misfit(values) / scales).T.ravel()
        r[np.isnan(r)] = 0
        far = np.abs(r) > _HUBER
        r[far] = np.copysign(np.sqrt(_HUBER * (2 * np.abs(r[far]) - _HUBER)), r[far])
        return np.asarray(r / self._independent)

    def cost(self, values: Values, scales: Floats) -> float:
        return float(np.square(self.standardised(values, scales)).sum())

    def solve(
        self, priors: Mapping[str, Prior], start: Values, scales: Floats | None = None
    ) -> Solution:
        """Fit the parameters in ``priors``; the others keep their values in ``start``."""
        for _ in range(4):
            used = self.scales(start) if scales is None else scales
            found = self._solve(priors, start, used)
            start = found.values
            if scales is not None or (self.scales(start) > 0.7 * used).all():
                break
        return found

    def _solve(self, priors: Mapping[str, Prior], start: Values, scales: Floats) -> Solution:
        from scipy.optimize import least_squares

        free = list(priors)
        centre, spread, low, high = np.array(list(priors.values())).T
        # Each unknown is 1 at its prior, and counts in spreads.
        low, high = 1 + (low - centre) / spread, 1 + (high - centre) / spread

        def named(x: Floats) -> Values:
            return start | dict(zip(free, (centre + (x - 1) * spread).tolist(), strict=True))

        def residuals(x: Floats) -> Floats:
            return np.concatenate([self.standardised(named(x), scales), x - 1])

        def slopes(x: Floats) -> Floats:
            here, steps = residuals(x), np.where(x + 1e-3 < high, 1e-3, -1e-3)
            moved = [residuals(x + step) - here for step in np.diag(steps)]
            return np.asarray(np.transpose(moved) / steps)

        first = 1 + (np.array([start[name] for name in free]) - centre) / spread
        found = least_squares(
            residuals, np.clip(first, low + 1e-3, high - 1e-3), slopes, (low, high),
            ftol=1e-3, xtol=1e-5, max_nfev=25,
        )  # fmt: skip
        jacobian = np.asarray(found.jac)
        covariance = _covariance(jacobian, found.fun, len(scales) * self._cycle)
        covariance *= np.outer(spread, spread)
        return Solution(named(found.x), free, covariance, scales, found.fun, jacobian)


def _covariance(jacobian: Floats, residuals: Floats, block: int) -> Floats:
    """The usual one, plus that of a jackknife over blocks, which sees a wrong model too."""
    count, normal = jacobian.shape[1], jacobian.T @ jacobian
    used = (len(residuals) - count) // block * block
    slopes, misfit = jacobian[:used].reshape(-1, block, count), residuals[:used].reshape(-1, block)
    scores = np.einsum("brp,br->bp", slopes, misfit)[:, :, None]
    shifts = np.linalg.solve(normal - slopes.transpose(0, 2, 1) @ slopes, scores)[:, :, 0]
    return np.asarray(np.linalg.inv(normal) + shifts.T @ shifts)
