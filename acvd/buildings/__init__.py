"""Buildings, the dampers on their roofs, and sweeps over both.

Names load when first used, so that reading a damper file does not start the compiler.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from acvd.buildings.building_file import load_building as load_building
    from acvd.buildings.catalogue import Control as Control
    from acvd.buildings.catalogue import multiple_tmds as multiple_tmds
    from acvd.buildings.catalogue import roof_damper as roof_damper
    from acvd.buildings.plots import plot_sweep as plot_sweep
    from acvd.buildings.sweeps import sweep as sweep
    from sim.building.dampers import Tmd as Tmd
    from sim.building.model import Building as Building
    from sim.building.model import Takeda as Takeda
    from sim.building.simulate import simulate as simulate
    from sim.building.to_table import roof_motion as roof_motion

_HOMES = {
    "Building": "sim.building.model",
    "Control": "acvd.buildings.catalogue",
    "Takeda": "sim.building.model",
    "Tmd": "sim.building.dampers",
    "load_building": "acvd.buildings.building_file",
    "multiple_tmds": "acvd.buildings.catalogue",
    "plot_sweep": "acvd.buildings.plots",
    "roof_damper": "acvd.buildings.catalogue",
    "roof_motion": "sim.building.to_table",
    "simulate": "sim.building.simulate",
    "sweep": "acvd.buildings.sweeps",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
