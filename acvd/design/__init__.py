"""Damper design. Each function takes keyword arguments in SI units and returns a result object."""

from acvd.design.methods.acvd import AcvdDesign, design_acvd
from acvd.design.methods.eccentric import EccentricDesign, design_eccentric
from acvd.design.methods.footbridge import FootbridgeDesign, design_footbridge
from acvd.design.methods.tmd import TmdDesign, design_tmd
from acvd.design.methods.two_period import TwoPeriodDesign, design_two_period
from acvd.design.methods.wind import WindDesign, design_wind

__all__ = [
    "AcvdDesign",
    "EccentricDesign",
    "FootbridgeDesign",
    "TmdDesign",
    "TwoPeriodDesign",
    "WindDesign",
    "design_acvd",
    "design_eccentric",
    "design_footbridge",
    "design_tmd",
    "design_two_period",
    "design_wind",
]
