"""Masses joined by springs and dashpots: frequency response, modes, RMS and time history.

Any mass, stiffness or damping may be an array. They broadcast to a family of models, solved
together, whose shape leads the shape of every result.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import eigh, solve_continuous_lyapunov

from daq.arrays import Floats

Complexes = NDArray[np.complex128]
Values = float | Floats

_ZOOM = np.linspace(-1, 1, 9)


class Link(NamedTuple):
    """A spring beside a dashpot, whose stroke is ``ends`` · displacements."""

    ends: ArrayLike
    stiffness: Values
    damping: Values = 0.0


class Peaks(NamedTuple):
    frequency: Floats  # rad/s
    height: Floats


@dataclass(frozen=True)
class LinearModel:
    """M·ẍ + C·ẋ + K·x = load·u. An output is a row of weights on the displacements x.

    A mass may be zero if a dashpot holds it. With no ``load``, u is the ground's acceleration.
    """

    masses: Sequence[Values]
    links: Sequence[Link]
    load: Sequence[float] | None = None

    @cached_property
    def _matrices(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The diagonal of M, then C, K and the load."""
        values = [*self.masses, *(v for link in self.links for v in link[1:])]
        table = np.stack(np.broadcast_arrays(*values), axis=-1).astype(float)
        n = len(self.masses)
        ends = np.array([link.ends for link in self.links], dtype=float)
        k, c = ((ends.T * table[..., None, start::2]) @ ends for start in (n, n + 1))
        m = table[..., :n]
        return m, c, k, -m if self.load is None else np.broadcast_to(self.load, m.shape)

    @cached_property
    def _state_space(self) -> tuple[Floats, Floats]:
        """A and B. The states are every displacement, then the velocities of what has mass."""
        m, c, k, load = self._matrices
        n = m.shape[-1]
        heavy = np.flatnonzero(m.reshape(-1, n)[0])
        light = np.flatnonzero(m.reshape(-1, n)[0] == 0)
        # Columns: displacements, velocities, input.
        force = np.concatenate([-k, -c[..., heavy], load[..., None]], axis=-1)
        rates = np.zeros((*m.shape[:-1], n + len(heavy), n + len(heavy) + 1))
        rates[..., heavy, n + np.arange(len(heavy))] = 1
        if len(light):  # the forces on a massless point balance, which gives its velocity
            velocity = np.linalg.solve(c[..., light[:, None], light], force[..., light, :])
            rates[..., light, :] = velocity
            force = force - c[..., light] @ velocity
        rates[..., n:, :] = force[..., heavy, :] / m[..., heavy, None]
        return rates[..., :-1], rates[..., -1]

    @cached_property
    def _expansion(self) -> tuple[Complexes, Complexes]:
        """Poles p and residues r of x(s)/u(s) = Σ r/(s − p)."""
        a, b = self._state_space
        poles, vectors = np.linalg.eig(a)
        share = np.linalg.solve(vectors, b[..., None])
        return poles.astype(complex), vectors[..., : len(self.masses), :] * share.mT

    def frequency_response(self, output: ArrayLike, frequencies: Floats) -> Complexes:
        """Output over input at ``frequencies`` (rad/s), which take the last axis."""
        poles, residues = self._expansion
        terms = (np.asarray(output) @ residues)[..., None, :]
        return np.asarray((terms / (1j * frequencies[..., None] - poles[..., None, :])).sum(-1))

    def peaks(self, output: ArrayLike) -> Peaks:
        """The highest response near each resonance, lowest first, however narrow it is.

        Each search keeps to its own band of frequency, so that the heights vary continuously
        with the model even where two peaks merge: optimisers need that.
        """
        poles = self._resonant_poles()
        centre, reach = np.abs(poles), 3 * np.abs(poles.real)
        edges = (centre[..., 1:] + centre[..., :-1]) / 2
        low = np.insert(edges, 0, 0, axis=-1)[..., None]
        high = np.insert(edges, edges.shape[-1], np.inf, axis=-1)[..., None]
        for _ in range(9):
            start = np.maximum((centre - reach)[..., None], low)
            stop = np.minimum((centre + reach)[..., None], high)
            grid = (start + stop) / 2 + (stop - start) / 2 * _ZOOM
            response = self.frequency_response(output, grid.reshape(*grid.shape[:-2], -1))
            heights = np.abs(response).reshape(grid.shape)
            centre = np.take_along_axis(grid, heights.argmax(-1, keepdims=True), -1)[..., 0]
            reach = (stop - start)[..., 0] / (len(_ZOOM) - 1)
        return Peaks(centre, heights.max(-1))

    def _resonant_poles(self) -> Complexes:
        poles = self._expansion[0]
        return np.take_along_axis(poles, np.abs(poles).argsort(-1), -1)[..., ::2]

    def modal_damping(self) -> Floats:
        """Damping ratios of the complex modes, lowest frequency first."""
        poles = self._resonant_poles()
        return np.asarray(-poles.real / np.abs(poles))

    def modes(self) -> tuple[Floats, Floats]:
        """One model's undamped frequencies (rad/s), and shapes (columns) of unit modal mass."""
        m, _, k, _ = self._matrices
        squares, shapes = eigh(k, np.diag(m))
        return np.sqrt(squares), np.asarray(shapes, dtype=float)

    def rms(self, outputs: ArrayLike) -> Floats:
        """σ of each row of ``outputs`` (last axis) under unit white noise: σ² = ∫|H|²dp / 2π."""
        a, b = self._state_space
        n, rows = len(self.masses), np.asarray(outputs, dtype=float)
        covariance = np.empty_like(a)
        for i in np.ndindex(a.shape[:-2]):
            covariance[i] = solve_continuous_lyapunov(a[i], -np.outer(b[i], b[i]))
        variances: Floats = ((rows @ covariance[..., :n, :n]) * rows).sum(-1)
        return np.sqrt(np.abs(variances))

    def sine_history(self, omega: float, time: Floats) -> tuple[Floats, Floats]:
        """One model's exact displacements and velocities (a row a time) under sin ωt, from rest."""
        poles, residues = self._expansion
        steady, fading = np.exp(1j * omega * time[:, None]), np.exp(poles * time[:, None])
        weights = (residues / (1j * omega - poles)).T
        displacement = (steady - fading) @ weights
        velocity = (1j * omega * steady - poles * fading) @ weights
        return displacement.imag, velocity.imag
