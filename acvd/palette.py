"""The colours of every figure, report and page.

They are Okabe and Ito's, which colour-blind readers can tell apart, with the blue and the grey
lightened to show on a dark page too.
"""

from collections.abc import Iterable
from itertools import cycle

_BLUE, _ORANGE, _GREEN, _PINK = "#1F86C8", "#E69F00", "#009E73", "#CC79A7"
_VERMILION, _SKY, _YELLOW, GREY = "#D55E00", "#56B4E9", "#B8A800", "#808080"

# For series in general. Lines differ by dash as well; the dashes are named as in Matplotlib.
COLOURS = (_BLUE, _ORANGE, _GREEN, _PINK, _VERMILION, _SKY, GREY)
DASHES = ("-", "--", "-.", ":", "-", "--", "-.")
MEASURED, MODEL, ALARM = "#222222", _VERMILION, "#D53030"
BACKDROP = "#B0B0B0"  # a measured history, under a model's

# Blue comes late: a mode is often drawn beside a signal, which is blue.
_MODES = (_ORANGE, _GREEN, _PINK, _SKY, _VERMILION, _BLUE, _YELLOW, GREY)


def mode_colours(modes: Iterable[str]) -> dict[str, str]:
    """Each mode's one colour, from its place among all of a rig's modes."""
    return dict(zip(modes, cycle(_MODES)))
