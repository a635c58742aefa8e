"""Charts of an ACVD design."""

from acvd.design.methods.acvd import AcvdDesign
from acvd.design.plots.chart import GREY, Chart, Series

_DAMPERS = {
    "acvd": ("ACVD", 0),
    "single": ("Single", 1),
    "dual": ("Dual", 2),
    "quad": ("Quad", 3),
    "ideal": ("Ideal", GREY),
}
_STROKES = {"acvd": "Both layers", "acvd_lower": "Lower layer", "acvd_damper": "Damper"}
_DRIFT, _RMS = "Period over the initial period", "RMS, unit white noise [s^1.5]"


def acvd_charts(design: AcvdDesign) -> list[Chart]:
    drift, response, stroke = design.curves.drift, design.curves.response, design.curves.stroke
    structure, strokes = (
        [Series(name, drift, group[key], style) for key, (name, style) in _DAMPERS.items()]
        for group in (response, stroke)
    )
    layers = [Series(name, drift, stroke[key], i) for i, (key, name) in enumerate(_STROKES.items())]
    counts = [loss.modes for loss in design.losses]
    losses = [
        Series("Mean", counts, [loss.mean for loss in design.losses], 0, "points"),
        Series("Worst", counts, [loss.worst for loss in design.losses], 1, "points"),
    ]
    losses += [Series("", loss.x, loss.y, loss.style) for loss in losses]
    # A single TMD's response runs far above the rest, and would flatten them.
    top = min(response["single"].max(), 1.3 * response["dual"].max())
    top = 1.05 * max(top, response["acvd"].max())
    charts = [
        Chart("Structure's response", _DRIFT, _RMS, structure, (0, top)),
        Chart("Largest stroke", _DRIFT, _RMS, strokes),
        Chart("The ACVD's strokes", _DRIFT, _RMS, layers),
        Chart("Loss against the ideal TMD", "Number of modes", "RMS over the ideal's", losses),
    ]
    if design.three_layer:
        c = design.three_layer.curves
        both = [
            Series("Two layers", c.drift, c.two_layers, 0),
            Series("Three layers", c.drift, c.three_layers, 1),
            Series("Ideal", drift, response["ideal"], GREY),
        ]
        charts.append(Chart("With continuously variable damping", _DRIFT, _RMS, both))
    return charts
