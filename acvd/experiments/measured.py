"""What the resonance and switching analyses share."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from acvd.tables import cell
from daq.arrays import Floats


@dataclass(frozen=True)
class Coefficient:
    """A mode's damping coefficient in N·s/m, against the rig file's."""

    damping: float | None  # None: not measured
    nominal: float
    tolerance: float

    @property
    def deviation(self) -> float | None:
        return None if self.damping is None else self.damping / self.nominal - 1

    @property
    def passed(self) -> bool:
        return self.deviation is not None and abs(self.deviation) <= self.tolerance

    def document(self) -> dict[str, Any]:
        names = ("damping", "nominal", "deviation", "tolerance", "passed")
        return {name: getattr(self, name) for name in names}

    def cells(self) -> list[str]:
        """Under COEFFICIENT_HEADER."""
        band = f"{self.nominal / 1e3:.4g} ±{self.tolerance * 100:g}%"
        verdict = verdict_of(self.damping, self.passed)
        return [cell(self.damping, ".4g", 1e-3), band, cell(self.deviation, "+z.1%"), verdict]

    def problems(self, where: str) -> list[str]:
        if self.damping is None:
            return [f"{where}: its damping was not measured"]
        text = (
            f"{where}: its damping of {self.damping / 1e3:.4g} kN·s/m is {self.deviation:+.1%} "
            f"from the rig file's, outside ±{self.tolerance * 100:g}%"
        )
        return [] if self.passed else [text]


COEFFICIENT_HEADER = ["c [kN·s/m]", "band", "off by", "result"]


def verdict_of(value: float | None, passed: bool) -> str:
    return "missing" if value is None else "pass" if passed else "FAIL"


def fit_sine(time: Floats, values: Floats, frequency: float) -> tuple[complex, float]:
    """The complex amplitude at ``frequency``, and the RMS of what it and an offset leave over.

    This is the narrowest band-pass filter, and it has no transient of its own.
    """
    phase = math.tau * frequency * time
    basis = np.column_stack([np.cos(phase), -np.sin(phase), np.ones(len(time))])
    weights = np.linalg.lstsq(basis, values)[0]
    return complex(weights[0], weights[1]), float(np.std(values - basis @ weights))
