"""Damper design. Each function takes keyword arguments in SI units and returns a result object."""

from typing import TYPE_CHECKING

from acvd import _lazy

if TYPE_CHECKING:
    from acvd.design.files import design_damper_text as design_damper_text
    from acvd.design.files import design_rig_text as design_rig_text
    from acvd.design.methods.acvd import AcvdDesign as AcvdDesign
    from acvd.design.methods.acvd import design_acvd as design_acvd
    from acvd.design.methods.eccentric import EccentricDesign as EccentricDesign
    from acvd.design.methods.eccentric import design_eccentric as design_eccentric
    from acvd.design.methods.footbridge import FootbridgeDesign as FootbridgeDesign
    from acvd.design.methods.footbridge import design_footbridge as design_footbridge
    from acvd.design.methods.tmd import TmdDesign as TmdDesign
    from acvd.design.methods.tmd import design_tmd as design_tmd
    from acvd.design.methods.two_period import TwoPeriodDesign as TwoPeriodDesign
    from acvd.design.methods.two_period import design_two_period as design_two_period
    from acvd.design.methods.wind import WindDesign as WindDesign
    from acvd.design.methods.wind import design_wind as design_wind
    from acvd.design.plots.figure import plot_design as plot_design
else:
    __getattr__, __dir__, __all__ = _lazy.attach(__file__)
