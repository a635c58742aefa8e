"""A steady-state Kalman filter for the sway of a building of given period."""

import math

import numpy as np
import scipy  # its subpackages load at first use, which keeps them out of the service

from controller.compiled import Floats

# A tapered shear building's first three modes, normalised at the roof. The higher two are there
# only so that their share of the roof's acceleration is not taken for the first mode's.
FREQUENCIES = (1.0, 2.65, 4.35)
PARTICIPATIONS = (1.37, -0.58, 0.35)
DAMPING_RATIOS = (0.05, 0.10, 0.15)
UNEXPLAINED = 0.45  # roof acceleration that the model misses, over ground acceleration (RMS)


def sway_filter(period: float, interval: float) -> Floats:
    """The matrix from [state, roof acceleration, force/modal mass] to [next state, innovation].

    The state is each mode's displacement and velocity. The ground is unmeasured white noise, and
    both inputs are means over the interval that has just ended.
    """
    n, omega = 2 * len(FREQUENCIES), math.tau / period
    h = omega * interval  # time is scaled by ω, so that any period is as well conditioned
    block = np.zeros((n + 2, n + 2))
    modes = zip(FREQUENCIES, PARTICIPATIONS, DAMPING_RATIOS, strict=True)
    for j, (w, participation, damping) in enumerate(modes):
        block[2 * j, 2 * j + 1] = 1
        block[2 * j + 1, 2 * j : 2 * j + 2] = -w * w, -2 * damping * w
        block[2 * j + 1, n:] = -participation, 1
    step = scipy.linalg.expm(block * h)[:n]
    roof = (step - np.eye(n, n + 2))[1::2].sum(axis=0) / h
    a, ground, force = step[:, :n], step[:, n], step[:, n + 1]
    c, through = roof[:n], roof[n] + 1
    variance = through**2 + UNEXPLAINED**2
    p = scipy.linalg.solve_discrete_are(
        a.T, c[:, None], np.outer(ground, ground), [[variance]], s=through * ground[:, None]
    )
    gain = (a @ p @ c + through * ground) / (c @ p @ c + variance)
    innovation = np.concatenate([-c, [1, -roof[n + 1]]])
    matrix = np.vstack([np.column_stack([a, np.zeros(n), force]), np.zeros(n + 2)])
    matrix += np.outer(np.append(gain, 1), innovation)
    scale = np.tile([omega**2, omega], n // 2)
    return np.asarray(matrix * np.append(scale, [1, 1]) / np.append(scale, 1)[:, None])
