"""The steady response of one axis to a sine, in closed form."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from daq.arrays import Floats
from sim.rig.specimen import Specimen

Phasors = NDArray[np.complex128]


class Steady(NamedTuple):
    """Complex amplitudes for a table acceleration of 1 m/s². The names are the signals'."""

    mass_accel: Phasors  # the transmissibility
    mass_disp: Phasors
    frame_disp: Phasors
    damper_stroke: Phasors
    damper_force: Phasors


def steady(
    specimen: Specimen, damping: float, frequency: Floats, amplitude: float | Floats = math.inf
) -> Steady:
    """Friction counts as the viscous damping that absorbs as much at this table ``amplitude``."""
    omega = math.tau * frequency
    c = np.full(len(omega), damping)
    response = _linear(specimen, c, omega)
    for _ in range(30 if specimen.friction and np.isfinite(amplitude).all() else 0):
        velocity = np.maximum(omega * np.abs(response.damper_stroke) * amplitude, 1e-12)
        response = _linear(specimen, c + 4 * specimen.friction / (math.pi * velocity), omega)
    return response


def _linear(specimen: Specimen, c: Floats, omega: Floats) -> Steady:
    d, s = specimen.damper, 1j * omega
    rubber = 1 + specimen.rubber_beta * s
    damper = 1 / (1 / (c * s) + 1 / specimen.series_stiffness)
    upper = d.upper_stiffness * rubber + damper
    mass = d.mass * s**2 + upper
    frame = d.frame_mass * s**2 + upper + d.lower_stiffness * rubber
    determinant = mass * frame - upper**2
    x = -(d.mass * frame + d.frame_mass * upper) / determinant
    x_frame = -(d.frame_mass * mass + d.mass * upper) / determinant
    return Steady(1 + s**2 * x, x, x_frame, x - x_frame, damper * (x - x_frame))


def band(specimen: Specimen) -> Floats:
    """Closely spaced frequencies that take in the resonance at any damping."""
    d = specimen.damper
    softest = 1 / (1 / d.lower_stiffness + 1 / d.upper_stiffness)
    low, high = (math.sqrt(k / d.mass) / math.tau for k in (softest, d.lower_stiffness))
    return np.geomspace(0.5 * low, 1.3 * high, 2000)


def peak(specimen: Specimen, damping: float, amplitude: float = math.inf) -> tuple[float, float]:
    """The frequency and height of the resonance; with no ``amplitude``, the linear model's."""
    frequency = band(specimen)
    height = np.abs(steady(specimen, damping, frequency, amplitude).mass_accel)
    return float(frequency[height.argmax()]), float(height.max())


def decay_time(specimen: Specimen, mode: int) -> float:
    """The time in which free vibration falls by a factor e, for a damping ratio of 1/(2·height)."""
    frequency, height = peak(specimen, specimen.damper.dampings[mode])
    return 2 * height / (math.tau * frequency)
