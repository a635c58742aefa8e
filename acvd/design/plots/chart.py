"""What to draw, apart from how: Matplotlib draws it for files, and Plotly on the dashboard."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from matplotlib.figure import Figure

from acvd.palette import COLOURS, DASHES
from acvd.plotting import new_figure
from daq.arrays import Floats

GREY = len(COLOURS) - 1


@dataclass(frozen=True)
class Series:
    """``style`` picks a colour and its dash. With no ``name`` it stays out of the legend."""

    name: str
    x: Floats | Sequence[float]
    y: Floats | Sequence[float]
    style: int
    kind: Literal["line", "points", "area"] = "line"


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    y_range: tuple[float, float] | None = None


def draw(charts: Sequence[Chart]) -> Figure:
    columns = min(len(charts), 2)
    rows = -(-len(charts) // columns)
    figure, grid = new_figure(rows, columns, size=(11 if columns > 1 else 8, 4.4 * rows))
    for axes in grid.flat[len(charts) :]:
        axes.remove()
    for axes, chart in zip(grid.flat, charts, strict=False):
        for s in chart.series:
            look = {"label": s.name, "color": COLOURS[s.style]}
            if s.kind == "area":
                axes.fill(s.x, s.y, alpha=0.25, linestyle="-", **look)
            elif s.kind == "points":
                axes.plot(s.x, s.y, marker="o", linestyle="none", **look)
            else:
                axes.plot(s.x, s.y, linestyle=DASHES[s.style], linewidth=1.4, **look)
        axes.set(title=chart.title, xlabel=chart.x_label, ylabel=chart.y_label, ylim=chart.y_range)
        axes.legend(
            loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=3, frameon=False, fontsize=9
        )
    return figure
