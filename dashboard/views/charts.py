"""The look of the pages' Plotly charts."""

from html import escape
from typing import Any

import streamlit as st
from plotly.subplots import make_subplots

from acvd.palette import COLOURS, DASHES

CONFIG = {"displaylogo": False, "modeBarButtonsToRemove": ["sendChartToCloud"]}
_PLOTLY_DASHES = {"-": "solid", "--": "dash", "-.": "dashdot", ":": "dot"}


def stacked(titles: list[str], row_height: int) -> Any:
    """Rows that share their x axis, each with its title at the top left."""
    height = 70 + row_height * len(titles)
    figure = make_subplots(
        len(titles),
        shared_xaxes=True,
        subplot_titles=[escape(title, quote=False) for title in titles],
        vertical_spacing=min(34 / height, 0.5 / len(titles)),
    )
    figure.update_annotations(x=0, xanchor="left", font_size=13)
    figure.update_layout(
        height=height,
        margin={"l": 0, "r": 10, "t": 28, "b": 0},
        legend={"orientation": "h", "x": 0.25, "xanchor": "left", "y": 1, "yanchor": "bottom"},
    )
    return figure


def pen(number: int) -> dict[str, str]:
    """The palette's colour and dash for a series, in Plotly's words."""
    number %= len(COLOURS)
    return {"color": COLOURS[number], "dash": _PLOTLY_DASHES[DASHES[number]]}


def line(number: int, name: str, in_legend: bool, **style: Any) -> dict[str, Any]:
    """A trace's options."""
    return {
        "mode": "lines",
        "name": escape(name, quote=False),
        "legendgroup": str(number),
        "showlegend": in_legend,
        "line": {**pen(number), "width": 1.3, **style},
    }


def show(figure: Any, key: str, themed: bool = True) -> None:
    st.plotly_chart(figure, key=key, config=CONFIG, theme="streamlit" if themed else None)
