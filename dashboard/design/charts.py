"""Design charts in Plotly, which follows the page's light or dark theme."""

from typing import Any

import numpy as np
import streamlit as st

from acvd.design.plots.chart import Chart, Series
from dashboard.views.charts import CONFIG, pen


def _trace(series: Series) -> dict[str, Any]:
    line = pen(series.style)
    colour = line["color"]
    trace = {
        "type": "scatter",
        "name": series.name,
        "showlegend": bool(series.name),
        "x": np.asarray(series.x, dtype=np.float32),
        "y": np.asarray(series.y, dtype=np.float32),
        "mode": "markers" if series.kind == "points" else "lines",
        "marker": {"color": colour, "size": 8},
        "line": {**line, "width": 1.8},
        "hovertemplate": "%{x:.4g}, %{y:.4g}",
    }
    if series.kind == "area":
        trace |= {"fill": "toself", "opacity": 0.6, "line": {"color": colour, "width": 0}}
    return trace


def show_charts(charts: list[Chart], key: str) -> None:
    across = min(len(charts), 2)
    for i, chart in enumerate(charts):
        if i % across == 0:
            columns = st.columns(across)
        layout = {
            "title": {"text": chart.title, "font": {"size": 14}, "y": 0.98, "yanchor": "top"},
            "xaxis": {"title": {"text": chart.x_label, "standoff": 6}},
            "yaxis": {"title": {"text": chart.y_label, "standoff": 16}, "range": chart.y_range},
            "legend": {"orientation": "h", "y": 0, "yref": "container", "yanchor": "bottom"},
            "margin": {"l": 56, "r": 8, "t": 30, "b": 40},
        }
        columns[i % across].plotly_chart(
            {"data": [_trace(series) for series in chart.series], "layout": layout},
            height=310 if across > 1 else 380,
            key=f"{key}.{i}",
            config=CONFIG,
        )
