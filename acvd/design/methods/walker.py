"""One walker crossing a simple span: Yoneda's estimates, and a time history to check them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from acvd.design.core.linear import LinearModel
from daq.arrays import Floats
from daq.errors import InputError

# Table 2: C = aδ² + bδ + c, by how far the pace is from the other mode.
SEPARATIONS = (0.05, 0.10, 0.15, 0.20, 0.30)
_OFF_RESONANCE = (
    (-2.936, 3.158, 0.036),
    (-0.757, 1.696, 0.015),
    (-0.225, 1.128, 0.010),
    (0.0, 0.823, 0.010),
    (0.0, 0.600, 0.006),
)
# RMS velocity (m/s) at which each grade begins, after Kobori and Kajikawa.
GRADES = {
    "not felt": 0.0,
    "felt": 0.0042,
    "clearly felt": 0.0085,
    "a little hard to walk": 0.017,
    "very hard to walk": 0.027,
}
# Kajikawa's chart of impact ratio and speed is known here only at the example's two paces (Hz).
PACES = 1.883, 2.080
_CHART = {"impact_ratio": (0.353, 0.496), "speed": (1.306, 1.464)}


def per_mode(name: str, given: Sequence[float] | None, paces: Floats) -> list[float]:
    """The walker's impact ratio or speed at both paces: as given, or else from the chart."""
    if given is None:
        line = np.polyfit(PACES, _CHART[name], 1)
        return [float(np.polyval(line, pace)) for pace in np.clip(paces, 1.5, 2.3)]
    if len(given) > 2:
        raise InputError(f"`{name}` takes one value, or one for each of the two modes")
    return [float(given[0]), float(given[-1])]


def comfort(rms_velocity: float) -> str:
    return [grade for grade, start in GRADES.items() if rms_velocity >= start][-1]


@dataclass(frozen=True)
class Crossing:
    """A mode, scaled to a girder amplitude of 1, and a walker in step with it."""

    omega: float
    modal_mass: float
    decrement: float
    tmd_amplitude: float
    span: float
    speed: float
    force: float  # α·W

    @property
    def build_up(self) -> float:
        """x of equations 5 and 6: how nearly the vibration becomes steady."""
        return 1 - math.exp(-self.omega * self.span * self.decrement / (10 * self.speed))

    @property
    def compliance(self) -> float:
        """Peak displacement for a unit force (1, 2, 7)."""
        x, omega = self.build_up, self.omega
        forcing = math.pi * self.speed / self.span - omega
        stiffness = math.hypot(omega**2 - forcing**2, self.decrement / math.pi * omega * forcing)
        return (0.583 * x * x - 1.557 * x + 1.952) / (self.modal_mass * stiffness)

    def separation(self, other: "Crossing") -> float:
        return abs(self.omega / other.omega - 1)

    def amplitudes(self, other: "Crossing") -> tuple[float, float]:
        """The girder's peak displacement in this mode, and what the other adds (8 to 11)."""
        delta, r = other.decrement, self.omega / other.omega
        # Beyond its vertex a fitted parabola would fall, and soon turn negative.
        fits = [
            np.polyval(c, min(delta, -c[1] / (2 * c[0])) if c[0] else delta) for c in _OFF_RESONANCE
        ]
        off_resonance = float(np.interp(self.separation(other), SEPARATIONS, fits))
        phase = math.atan2(delta / math.pi * r, 1 - r * r)
        added = other.compliance * off_resonance * abs(math.sin(phase))
        return self.force * self.compliance, self.force * added

    def history(self, model: LinearModel) -> tuple[Floats, Floats, Floats]:
        """Time, displacements and velocities, for a ``model`` loaded at midspan."""
        duration = self.span / self.speed
        steps = int(np.clip(48 * duration * self.omega / math.tau, 200, 200_000))
        time = np.linspace(0, duration, steps + 1)
        # The load, cos(ωt)·sin(πt/duration), is half the difference of two sines.
        above, below = (
            np.array(model.sine_history(self.omega + side * math.pi / duration, time))
            for side in (1, -1)
        )
        displacement, velocity = self.force * (above - below) / 2
        return time, displacement, velocity
