"""The look of the pages' Plotly charts."""

from html import escape
from typing import Any

import streamlit as st
from plotly.subplots import make_subplots

# Okabe and Ito's palette, with a blue that also shows on a dark page.
_COLOURS = ("#1f86c8", "#E69F00", "#009E73", "#CC79A7", "#D55E00")
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
_CONFIG = {"displaylogo": False, "modeBarButtonsToRemove": ["sendChartToCloud"]}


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


def line(number: int, name: str, in_legend: bool, **style: Any) -> dict[str, Any]:
    """A trace's options. Lines differ by dash as well as by colour."""
    colour, dash = _COLOURS[number % len(_COLOURS)], _DASHES[number % len(_DASHES)]
    return {
        "mode": "lines",
        "name": escape(name, quote=False),
        "legendgroup": str(number),
        "showlegend": in_legend,
        "line": {"color": colour, "dash": dash, "width": 1.3} | style,
    }


def show(figure: Any, key: str, themed: bool = True) -> None:
    st.plotly_chart(figure, key=key, config=_CONFIG, theme="streamlit" if themed else None)
