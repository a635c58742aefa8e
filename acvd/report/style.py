"""The look of the report's figures."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from acvd.palette import MEASURED
from daq.arrays import Floats

_AXIS = {
    "gridcolor": "#e8e8e8",
    "zerolinecolor": "#d0d0d0",
    "linecolor": "#999999",
    "showline": True,
    "automargin": True,
    "title": {"standoff": 4, "font": {"size": 11}},
}


def figure(rows: int, columns: int, height: int, title: str, **options: Any) -> Any:
    made = make_subplots(rows, columns, figure=go.Figure(layout={"template": "none"}), **options)
    made.update_layout(
        height=height,
        title={"text": title, "x": 0, "y": 1, "yanchor": "top", "pad": {"t": 8}, "font_size": 13},
        margin={"l": 56, "r": 12, "t": 44, "b": 40},
        font={"family": "system-ui, sans-serif", "size": 11, "color": MEASURED},
        legend={"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"},
        paper_bgcolor="white",
        plot_bgcolor="white",
    )
    return made.update_xaxes(_AXIS).update_yaxes(_AXIS)


def line(x: Floats, y: Floats, name: str, colour: str, width: float = 1, **options: Any) -> Any:
    style = {"color": colour, "width": width, "dash": options.pop("dash", "solid")}
    y = np.asarray(y, dtype=np.float32)
    return go.Scatter(x=x, y=y, name=name, legendgroup=name, mode="lines", line=style, **options)


def list_once(made: Any) -> Any:
    """Show each name in the legend only once."""
    seen = set()
    for trace in made.data:
        if trace.showlegend is not False:
            trace.showlegend = trace.name not in seen
            seen.add(trace.name)
    return made.update_layout(showlegend=True)
