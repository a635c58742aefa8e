"""Standard errors of a least-squares fit whose residuals are far from independent.

Noise on the input rings through the model for seconds, so the usual formula would claim many
times the true precision.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from daq.arrays import Floats

_BLOCKS = (8, 100)  # the fewest and the most


def _normal(jacobian: Floats) -> Floats:
    return jacobian.T @ jacobian + 1e-9 * np.eye(jacobian.shape[1])


def from_noise(jacobian: Floats, residuals: Floats, changes: Iterable[Floats]) -> Floats:
    """If the whole misfit were due to input noise, whose effect ``changes`` are samples of."""
    inverse, power, squares = np.linalg.inv(_normal(jacobian)), 1e-30, np.zeros(jacobian.shape[1])
    for change in changes:
        power += float(np.mean(change**2))
        squares += (inverse @ (jacobian.T @ change)) ** 2
    variances = np.maximum(squares / power, np.diag(inverse)) * np.mean(residuals**2)
    return np.asarray(np.sqrt(variances))


def from_blocks(jacobian: Floats, residuals: Floats, signals: int, length: int) -> Floats:
    """A jackknife that leaves out about ``length`` rows at a time: it sees a wrong model too."""
    count, rows = jacobian.shape[1], len(residuals) // signals
    blocks = int(np.clip(rows // max(1, length), *_BLOCKS))
    parts = [slice(a, b) for a, b in pairwise(np.linspace(0, rows, blocks + 1).astype(int))]
    slopes, misfit = jacobian.reshape(signals, rows, count), residuals.reshape(signals, rows)
    normals = np.array([np.einsum("srp,srq->pq", slopes[:, p], slopes[:, p]) for p in parts])
    scores = np.array([np.einsum("srp,sr->p", slopes[:, p], misfit[:, p]) for p in parts])
    shifts = np.linalg.solve(_normal(jacobian) - normals, scores[:, :, None])[:, :, 0]
    return np.asarray(np.sqrt(np.sum(shifts**2, axis=0)))
