"""Settings of the predictive law."""

import math
from dataclasses import dataclass

# What the law measures besides the base's acceleration, as a rig names them before "_<axis>".
INPUTS = ("frame_disp", "damper_stroke", "damper_force")
LEAST_STEPS = 20  # control periods in the building's period


@dataclass(frozen=True)
class PredictiveSettings:
    """Times in seconds. The default period is the rig's: the tower's at half time scale."""

    building_period: float = 1.25  # T0; the law looks for the real one from 0.8 to 2.2 times this
    mass_ratio: float = 0.05
    valve_lag: float = 0.1  # from a command to its effect, which the law plans ahead for
    switch_rate: float = 2.0  # the most switches a second, on average
    force_limit: float = 0.4  # of the mass's weight

    def __post_init__(self) -> None:
        for name in ("building_period", "mass_ratio", "switch_rate", "force_limit"):
            if not 0 < getattr(self, name) < math.inf:
                raise ValueError(f"{name} must be positive")
        if self.mass_ratio >= 1:
            raise ValueError("mass_ratio must be below 1")
        if not 0 <= self.valve_lag <= self.building_period:
            raise ValueError(
                f"valve_lag must be from 0 to the period, {self.building_period:.3g} s"
            )
