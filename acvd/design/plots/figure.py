"""The charts of any design."""

from collections.abc import Callable
from typing import Any

from matplotlib.figure import Figure

from acvd.design.forms.inputs import Result
from acvd.design.methods.acvd import AcvdDesign
from acvd.design.methods.eccentric import EccentricDesign
from acvd.design.methods.footbridge import FootbridgeDesign
from acvd.design.methods.tmd import TmdDesign
from acvd.design.methods.two_period import TwoPeriodDesign
from acvd.design.methods.wind import WindDesign
from acvd.design.plots import adaptive, passive
from acvd.design.plots.chart import Chart, draw
from daq.errors import InputError

_CHARTS: dict[type, Callable[[Any], list[Chart]]] = {
    AcvdDesign: adaptive.acvd_charts,
    TmdDesign: passive.tmd_charts,
    TwoPeriodDesign: passive.two_period_charts,
    WindDesign: passive.wind_charts,
    EccentricDesign: passive.eccentric_charts,
    FootbridgeDesign: passive.footbridge_charts,
}


def charts(result: Result) -> list[Chart]:
    return _CHARTS[type(result)](result)


def plot_design(result: Result) -> Figure:
    """Draw a design's charts.

    Args:
        result: What any of the design functions returned.

    Returns:
        A Matplotlib figure.

    Raises:
        InputError: It is not a design.
    """
    if type(result) not in _CHARTS:
        raise InputError(f"`result` must be what a design function returned, not {result!r}")
    return draw(charts(result))
