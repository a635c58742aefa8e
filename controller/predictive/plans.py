"""What each short sequence of modes would cost, for a building of given period."""

import math

import numpy as np
from scipy.linalg import expm, solve_discrete_lyapunov

from controller.compiled import Floats
from controller.damper import Damper
from controller.predictive.kernel import PLANT

DAMPING_RATIO = 0.05  # the building's, hysteresis included
VELOCITY_WEIGHT = 0.0
FIRST_HOLDS = (1, 3, 6)  # intervals
SECOND_HOLDS = (4, 8)


def plant_steps(damper: Damper, modal_mass: float, period: float, interval: float) -> Floats:
    """(mode, 5, 5): one interval of free vibration of the first mode and the damper."""
    m, k, upper = damper.mass, damper.lower_stiffness, damper.upper_stiffness
    omega = math.tau / period
    roof = np.array([-omega * omega, -2 * DAMPING_RATIO * omega, 0, 0, k / modal_mass])
    a = np.zeros((len(damper.dampings), PLANT, PLANT))
    a[:, 0, 1] = a[:, 2, 3] = 1
    a[:, 1] = roof
    a[:, 3] = -roof - [0, 0, 0, 0, k / m]
    a[:, 4] = [[0, 0, upper / c, 1, -(k + upper) / c] for c in damper.dampings]
    return np.asarray(expm(a * interval))


def plan_costs(steps: Floats, period: float) -> Floats:
    """(first mode, pair, plan): the upper triangle of each plan's P, with zᵀPz = Σ q².

    A plan holds one mode, then a second, then a third for good.
    """
    weight = np.zeros((PLANT, PLANT))
    weight[0, 0] = 1
    weight[1, 1] = VELOCITY_WEIGHT * (period / math.tau) ** 2
    lasting = np.array([solve_discrete_lyapunov(step.T, weight) for step in steps])

    def before(tails: Floats, mode: int, holds: tuple[int, ...]) -> Floats:
        # Holding a mode for n intervals and then following a tail costs P + Φⁿᵀ(tail - P)Φⁿ.
        powers = [np.linalg.matrix_power(steps[mode], hold) for hold in holds]
        return np.concatenate([lasting[mode] + p.T @ (tails - lasting[mode]) @ p for p in powers])

    modes = range(len(steps))
    tails = [before(np.delete(lasting, mode, axis=0), mode, SECOND_HOLDS) for mode in modes]
    plans = np.array([before(np.concatenate([lasting, *tails]), m, FIRST_HOLDS) for m in modes])
    rows, columns = np.triu_indices(PLANT)
    pairs = plans[:, :, rows, columns] * np.where(rows == columns, 1, 2)
    return np.ascontiguousarray(pairs.transpose(0, 2, 1))
