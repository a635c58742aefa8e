"""Buildings, the dampers on their roofs, and sweeps over both."""

from typing import TYPE_CHECKING

from acvd import _lazy

if TYPE_CHECKING:
    from acvd.buildings.catalogue import Control as Control
    from acvd.buildings.catalogue import multiple_tmds as multiple_tmds
    from acvd.buildings.catalogue import roof_damper as roof_damper
    from acvd.buildings.plots import plot_sweep as plot_sweep
    from acvd.buildings.sweeps import sweep as sweep
    from sim.building.building_file import load_building as load_building
    from sim.building.dampers import Tmd as Tmd
    from sim.building.model import Building as Building
    from sim.building.model import Takeda as Takeda
    from sim.building.simulate import simulate as simulate
    from sim.building.to_table import roof_motion as roof_motion
else:
    __getattr__, __dir__, __all__ = _lazy.attach(__file__)
