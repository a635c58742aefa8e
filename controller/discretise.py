"""Exact discretisation of linear systems."""

import numpy as np
from numpy.typing import NDArray


def first_order_hold(
    a: NDArray[np.float64], b: NDArray[np.float64], dt: float
) -> NDArray[np.float64]:
    """[Φ | Γ0 | Γ1] such that x⁺ = Φx + Γ0·u + Γ1·u⁺, for input linear between samples.

    scipy's ``cont2discrete`` shifts the state by the input, so its zero state is not rest.
    """
    from scipy.linalg import expm  # here, to keep scipy out of the service

    n = len(a)
    b = b.reshape(n, -1)
    inputs = b.shape[1]
    block = np.zeros((n + 2 * inputs, n + 2 * inputs))
    block[:n, :n] = a * dt
    block[:n, n : n + inputs] = b * dt
    block[n : n + inputs, n + inputs :] = np.eye(inputs)
    step = np.array(expm(block)[:n], dtype=np.float64)
    step[:, n : n + inputs] -= step[:, n + inputs :]
    return step
