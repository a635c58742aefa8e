"""What a simulation returns."""

from dataclasses import dataclass

import numpy as np

from controller.compiled import Floats, Ints


@dataclass(frozen=True)
class Profiles:
    """One value a storey, from the ground up. Displacements are relative to the ground."""

    peak_disp: Floats
    rms_disp: Floats
    peak_drift: Floats
    peak_shear: Floats
    peak_accel: Floats  # absolute


@dataclass(frozen=True)
class Energy:
    """At the end of the motion, in joules. Each term is summed on its own."""

    input: float
    kinetic: float
    viscous: float
    storeys: float  # hysteresis and strain
    dampers: float

    @property
    def imbalance(self) -> float:
        """The share of the input that the other terms do not account for."""
        spent = self.kinetic + self.viscous + self.storeys + self.dampers
        return abs(spent / self.input - 1) if self.input else 0.0


@dataclass(frozen=True)
class Response:
    """Histories are ``dt`` apart, in SI units. With several TMDs they show the first one."""

    dt: float
    roof_disp: Floats
    roof_accel: Floats  # absolute
    stroke: Floats  # the mass relative to the roof
    force: Floats  # of the oil damper
    period: Floats  # the equivalent period
    modes: Ints | None  # commanded, for an ACVD
    profiles: Profiles
    energy: Energy
    stroke_peak: float  # this and the next three are the largest over the TMDs
    lower_stroke_peak: float
    damper_stroke_peak: float
    force_peak: float

    @property
    def time(self) -> Floats:
        return np.arange(len(self.roof_disp), dtype=np.float64) * self.dt

    @property
    def roof_peak(self) -> float:
        return float(self.profiles.peak_disp[-1])

    @property
    def roof_rms(self) -> float:
        """While the cumulative squared ground acceleration is between 1% and 99%."""
        return float(self.profiles.rms_disp[-1])

    @property
    def final_period(self) -> float:
        return float(self.period[-1])

    @property
    def switches(self) -> int:
        return 0 if self.modes is None else int(np.count_nonzero(np.diff(self.modes)))
