"""What each choice of mode would cost, for a building of given period."""

import math

import numpy as np
import scipy  # its subpackages load at first use, which keeps them out of the service

from controller.compiled import Floats
from controller.damper import Damper
from controller.predictive.kernel import PLANT

DAMPING_RATIO = 0.12  # the building's, hysteresis included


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
    return np.asarray(scipy.linalg.expm(a * interval))


def lasting_costs(steps: Floats) -> Floats:
    """(mode, 5, 5): P such that zᵀPz is the sum of q² from now on, if that mode is held."""
    weight = np.zeros((PLANT, PLANT))
    weight[0, 0] = 1
    return np.array([scipy.linalg.solve_discrete_lyapunov(step.T, weight) for step in steps])
