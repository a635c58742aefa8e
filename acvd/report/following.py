"""The table's achieved motion against its target."""

from typing import Any

import numpy as np

from acvd import palette
from acvd.report import style
from acvd.report.parts import Section
from acvd.runs.achieved import achieved_table
from acvd.validation.validate import Validation


def following_section(validation: Validation) -> Section | None:
    axes = validation.table.axes if validation.table else {}
    if not axes:
        return None
    text = (
        f"The gain, the lag and the error in band are of the motion below "
        f"{validation.run.rig.following_band:.2g} Hz. Errors are the RMS difference over the "
        "target's RMS, with the lag taken out."
    )
    figures = [_ratios(validation)] if any(axis["periods"] for axis in axes.values()) else []
    return Section("The table against its signal", [text], [achieved_table(axes)], figures)


def _ratios(validation: Validation) -> Any:
    assert validation.table
    title = "Response spectra at 5%, achieved over target"
    made = style.figure(1, 1, 260, title + " (simulated)" * validation.run.simulated)
    colours = (palette.MEASURED, palette.MODEL, palette.GREY)
    for number, (name, axis) in enumerate(validation.table.axes.items()):
        if axis["periods"]:
            series = np.array(axis["periods"]), np.array(axis["spectrum_ratio"])
            made.add_trace(style.line(*series, name, colours[number % 3], 1.6), 1, 1)
    made.add_hline(1, line={"color": palette.GREY, "width": 1, "dash": "dot"})
    made.update_xaxes(title_text="period [s]", type="log", dtick="D2", minorloglabels="complete")
    made.update_yaxes(title_text="ratio", autorangeoptions={"include": [0.8, 1.2]})
    return style.list_once(made)
