"""Figures without pyplot's global state, so that the dashboard's threads can draw too."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from acvd.palette import COLOURS, DASHES
from daq.output import check_plot, new_file


def new_figure(
    rows: int = 1, columns: int = 1, *, size: tuple[float, float] = (9, 5), **options: Any
) -> tuple[Figure, Any]:
    """A figure and its two-dimensional array of axes. Lines differ by dash as well as colour."""
    figure = Figure(figsize=size, layout="constrained")
    grid = figure.subplots(rows, columns, squeeze=False, **options)
    for axes in grid.flat:
        axes.set_prop_cycle(color=COLOURS, linestyle=DASHES)
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, grid


def literal(text: str, width: int = 100) -> str:
    """A user's text as a label, with its middle left out if it is longer than ``width``.

    Matplotlib would read dollar signs as mathematics, and squeeze the axes to make room.
    """
    if len(text) > width:
        text = text[: width // 4] + "…" + text[width // 4 + 1 - width :]
    return text.replace("$", r"\$")


def save_figure(figure: Figure, path: Path) -> None:
    """Commands refuse an existing name before their work, with ``check_plot``."""
    check_plot(path, overwrite=True)
    with new_file(path, overwrite=True) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=130)
