"""A building as users write it, in a building file or inside a rig file."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from daq.settings import Ratio, Section, keyed
from daq.units import GRAVITY
from sim.building.model import Building, Takeda

# One value for every storey, a list from the ground up, or { bottom = ..., top = ... }.
Profile = Any


class TakedaDescription(Section):
    yield_shear: Profile
    crack_ratio: Ratio = Takeda.crack_ratio
    yield_stiffness_ratio: Ratio = Takeda.yield_stiffness_ratio
    post_yield_ratio: Ratio = Takeda.post_yield_ratio
    unloading_exponent: Ratio = Takeda.unloading_exponent


class Description(Section):
    storeys: Annotated[int, Field(ge=1, le=1000, strict=True)]
    mass: Profile = None
    weight: Profile = None
    stiffness: Profile
    damping_ratio: Ratio
    takeda: TakedaDescription | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.building("")
        return self

    def building(self, name: str) -> Building:
        if (self.mass is None) == (self.weight is None):
            raise ValueError("give each floor's mass or its weight, and leave out the other")
        if self.mass is None:
            masses = tuple(w / GRAVITY for w in self._values("weight", self.weight, "N"))
        else:
            masses = self._values("mass", self.mass, "kg")
        takeda = None
        if self.takeda:
            shears = self._values("takeda.yield_shear", self.takeda.yield_shear, "N")
            takeda = Takeda(shears, **self.takeda.model_dump(exclude={"yield_shear"}))
        stiffnesses = self._values("stiffness", self.stiffness, "N/m")
        return Building(name, masses, stiffnesses, self.damping_ratio, takeda)

    def _values(self, key: str, profile: Profile, unit: str) -> tuple[float, ...]:
        if isinstance(profile, dict):
            if set(profile) != {"bottom", "top"}:
                raise ValueError(f"{key}: a taper has the keys bottom and top, and no others")
            bottom, top = (keyed(f"{key}.{end}", profile[end], unit) for end in ("bottom", "top"))
            values: list[float] = np.linspace(bottom, top, self.storeys).tolist()
        elif isinstance(profile, list):
            if len(profile) != self.storeys:
                raise ValueError(f"{key}: has {len(profile)} values for {self.storeys} storeys")
            values = [keyed(f"{key}, storey {i}", v, unit) for i, v in enumerate(profile, 1)]
        else:
            values = [keyed(key, profile, unit)] * self.storeys
        for storey, value in enumerate(values, 1):
            if not 1e-9 < value < 1e18:
                raise ValueError(f"{key}: must be positive and physical; storey {storey} is not")
        return tuple(values)
