"""Constrained and minimax searches over a few parameters, each of order one."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.optimize import minimize

from daq.arrays import Floats

# Takes a row of parameters for each trial, and returns a row of values for each.
Trials = Callable[[Floats], Floats]
Bounds = Sequence[tuple[float, float]]

_STEP = 1e-6
_MOST_TRIALS = 100  # a search that needs more is circling a kink, very near the optimum


class _OverBudget(Exception):
    """Holds where the search had got to. Older SciPy cannot stop SLSQP from a callback."""


def least_first(excess: Trials, start: Sequence[float], bounds: Bounds) -> Floats:
    """The parameters with the least first one for which no ``excess`` is above zero.

    If there are none, the result is where the search ended: the caller checks it.
    """
    low, high = np.array(bounds).T
    first: Floats = np.clip(start, low, high)
    identity = np.eye(len(start))
    solved: dict[bytes, Floats] = {}

    def room(x: Floats) -> Floats:
        """At x and a step along each parameter, which together cost little more than x alone."""
        if x.tobytes() not in solved:
            solved[x.tobytes()] = -excess(np.vstack([x, x + _STEP * identity]))
        return solved[x.tobytes()]

    def objective(x: Floats) -> tuple[float, Floats]:
        return float(x[0]), identity[0].copy()

    def keep_to_budget(xk: Floats) -> None:
        if len(solved) > _MOST_TRIALS:
            raise _OverBudget(xk)

    constraint: Any = {
        "type": "ineq",
        "fun": lambda x: room(x)[0],
        "jac": lambda x: (room(x)[1:] - room(x)[0]).T / _STEP,
    }
    try:
        found = minimize(
            objective,
            first,
            jac=True,
            method="SLSQP",
            bounds=bounds,
            constraints=constraint,
            callback=keep_to_budget,
            options={"maxiter": 60, "ftol": 1e-6},
        )
    except _OverBudget as ended:
        return np.array(ended.args[0], dtype=float)
    return np.asarray(found.x, dtype=float)


def minimax(costs: Trials, start: Sequence[float], bounds: Bounds) -> Floats:
    """The parameters that make the largest of ``costs`` least; never worse than ``start``."""
    first = np.clip(start, *np.array(bounds).T)
    ceiling = float(costs(first[None]).max())
    found = least_first(
        lambda x: costs(x[:, 1:]) - x[:, :1], [ceiling, *first], [(-np.inf, np.inf), *bounds]
    )[1:]
    return found if costs(found[None]).max() <= ceiling else first
