"""Settings of the switching law."""

import math
from dataclasses import dataclass
from typing import Literal

Index = Literal["energy", "input-energy"]


@dataclass(frozen=True)
class LawSettings:
    """Times in seconds. The defaults are the rig's: the full-scale ones at half time scale."""

    building_period: float = 1.25  # T0
    window: float = 10.0  # W_L
    window_step: float = 1.0  # W_D
    memory: float = 5.0  # W_B
    index: Index = "energy"
    mass_ratio: float = 0.05

    def __post_init__(self) -> None:
        for name in ("building_period", "window", "window_step", "mass_ratio"):
            if not 0 < getattr(self, name) < math.inf:
                raise ValueError(f"{name} must be positive")
        if not 0 <= self.memory < math.inf:
            raise ValueError("memory must not be negative")
        if self.mass_ratio >= 1:
            raise ValueError("mass_ratio must be below 1")
        if max(self.window, self.memory) > 1000 * self.window_step:
            raise ValueError("window and memory must be at most 1000 times window_step")
        if self.index not in ("energy", "input-energy"):
            raise ValueError("index must be energy or input-energy")


FULL_SCALE = LawSettings(building_period=2.5, window=20.0, window_step=2.0, memory=10.0)
