"""A rig's backend. Each kind is imported only when it is needed: both are large."""

from acvd.rig.model import Rig
from daq.backend import Backend


def new_backend(rig: Rig) -> Backend:
    if rig.device.kind == "ni":
        from daq.ni.backend import NiBackend

        return NiBackend(rig.wiring())
    from sim.rig.backend import SimulatedBackend

    return SimulatedBackend(rig.setup())
