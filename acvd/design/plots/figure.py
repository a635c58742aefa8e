"""The charts of any design."""

from collections.abc import Callable
from typing import Any

from matplotlib.figure import Figure

from acvd import design
from acvd.design.forms.inputs import Result
from acvd.design.plots import adaptive, passive
from acvd.design.plots.chart import Chart, draw

_CHARTS: dict[type, Callable[[Any], list[Chart]]] = {
    design.AcvdDesign: adaptive.acvd_charts,
    design.TmdDesign: passive.tmd_charts,
    design.TwoPeriodDesign: passive.two_period_charts,
    design.WindDesign: passive.wind_charts,
    design.EccentricDesign: passive.eccentric_charts,
    design.FootbridgeDesign: passive.footbridge_charts,
}


def charts(result: Result) -> list[Chart]:
    return _CHARTS[type(result)](result)


def plot_design(result: Result) -> Figure:
    """A Matplotlib figure of what any of the design functions returned."""
    return draw(charts(result))
