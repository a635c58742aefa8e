"""The map of frequency ratio and decrement around a TMD against wind."""

import math
from dataclasses import dataclass, replace

import numpy as np

from acvd.design.methods.wind_tolerances import Demands
from daq.arrays import Floats


@dataclass(frozen=True)
class WindCurves:
    """The worst over the mass tolerance; a row for each TMD decrement."""

    frequency_ratio: Floats
    tmd_decrement: Floats
    equivalent_decrement: Floats
    stroke: Floats


def map_region(demands: Demands, mu: float, alpha: float, delta: float, best: Floats) -> WindCurves:
    reach = min(0.9, max(1.8 * demands.tolerances[1], 1.2 * math.sqrt(mu)))
    alphas = np.linspace(min(alpha, best[1]) * (1 - reach), max(alpha, best[1]) * (1 + reach), 45)
    deltas = np.linspace(0.15 * min(delta, best[2]), 2.2 * max(delta, best[2]), 35)
    masses = mu * (1 + demands.tolerances[0] * np.array([-1, 1]))
    decrement, stroke = demands.performance(masses[:, None, None], alphas, deltas[:, None])
    return WindCurves(alphas, deltas, decrement.min(0), stroke.max(0))


def decrement_range(demands: Demands, design: Floats) -> tuple[float | None, float | None]:
    """How far the TMD's decrement may stray before the other tolerances break a demand."""
    exact = replace(demands, tolerances=(*demands.tolerances[:2], 0.0))
    steps = np.linspace(0, 1.7, 18) ** 2
    ends: list[float | None] = []
    for direction in (-1, 1):
        logs = np.log(design) + np.outer(direction * steps, (0, 0, 1))
        missed = exact.excess(logs).max(-1)
        i = int(np.argmax(missed > 0))
        last_step = slice(i - 1, i + 1)
        ends.append(math.exp(np.interp(0, missed[last_step], logs[last_step, 2])) if i else None)
    return ends[0], ends[1]
