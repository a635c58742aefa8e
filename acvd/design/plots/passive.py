"""Charts of the passive designs."""

from typing import Any

import numpy as np
from contourpy import contour_generator

from acvd.design.methods.eccentric import EccentricDesign
from acvd.design.methods.footbridge import FootbridgeDesign
from acvd.design.methods.tmd import TmdDesign
from acvd.design.methods.two_period import TwoPeriodDesign
from acvd.design.methods.wind import WindDesign
from acvd.design.plots.chart import GREY, Chart, Series
from daq.arrays import Floats

_HERTZ = "Frequency [Hz]"


def tmd_charts(design: TmdDesign) -> list[Chart]:
    c = design.curves
    forced = [
        Series("With TMD", c.frequency, c.amplification, 0),
        Series("Without", c.frequency, c.bare_amplification, GREY),
    ]
    name = "Peak under a force" if design.criterion == "harmonic" else "RMS under white noise"
    drifted = [Series(name, c.drift, c.drifted_response, 0)]
    return [
        Chart("Under a harmonic force", _HERTZ, "Amplification", forced, (0, 1.6 * design.peak)),
        Chart("Mistuning", "Structure's period over the initial", "Over the design's", drifted),
    ]


def two_period_charts(design: TwoPeriodDesign) -> list[Chart]:
    names = {"two_period": "Two-period TMD", "single_x": "Single for X", "single_y": "Single for Y"}
    charts = []
    for axis, response in design.curves.response.items():
        series = [
            Series(name, design.curves.frequency, response[key], i)
            for i, (key, name) in enumerate(names.items())
        ]
        label = "Displacement / ground accel. [s²]"
        top = 2 * response["two_period"].max()
        charts.append(Chart(f"Structure in {axis.upper()}", _HERTZ, label, series, (0, top)))
    return charts


def _joined(lines: list[Floats]) -> Floats:
    """x and y of several lines as one, with a gap after each."""
    return np.vstack([np.empty((0, 2)), *(np.vstack([line, [np.nan] * 2]) for line in lines)]).T


def wind_charts(design: WindDesign) -> list[Chart]:
    c = design.curves
    margins = {
        "Required decrement": np.log(c.equivalent_decrement / design.required_decrement),
        "Stroke limit": np.log(design.stroke_limit / c.stroke),
    }

    def contours(margin: Floats) -> Any:
        grid = c.frequency_ratio, c.tmd_decrement, margin
        return contour_generator(*grid, line_type="Separate", fill_type="OuterOffset")

    polygons, rings = contours(np.min(list(margins.values()), axis=0)).filled(0, 1e9)
    series = [
        Series("" if i else "Feasible", points[: ring[1], 0], points[: ring[1], 1], 2, "area")
        for i, (points, ring) in enumerate(zip(polygons, rings, strict=True))
    ]
    for style, (name, margin) in enumerate(margins.items()):
        x, y = _joined(contours(margin).lines(0))
        series += [Series(name, x, y, style)] if len(x) else []
    alpha, delta = design.frequency_ratio, design.tmd_decrement
    across = alpha * (1 + design.tolerances[1] * np.array([-1, 1, 1, -1, -1]))
    up = delta * (1 + design.tolerances[2] * np.array([-1, -1, 1, 1, -1]))
    series += [Series("Tolerances", across, up, 4), Series("Design", [alpha], [delta], 4, "points")]
    title = f"Feasible region at a mass ratio of {design.mass_ratio:.3g}"
    shown = (float(c.tmd_decrement[0]), float(c.tmd_decrement[-1]))
    return [Chart(title, "Frequency ratio", "TMD's logarithmic decrement", series, shown)]


def eccentric_charts(design: EccentricDesign) -> list[Chart]:
    c, peaks = design.curves, design.peaks
    series = [
        Series("Corner", c.frequency, c.corner, 0),
        Series("Opposite corner", c.frequency, c.opposite_corner, 1),
        Series("Peaks", [p.frequency for p in peaks], [p.height for p in peaks], 0, "points"),
    ]
    return [Chart("Response to ground motion", _HERTZ, "Displacement over the ground's", series)]


def _history(time: Floats, values: Floats) -> Series:
    """In centimetres. At this density, the turning points draw the same picture as every step."""
    turns = np.flatnonzero(np.diff(np.sign(np.diff(values)), prepend=0, append=0))
    return Series("Time history", time[turns], 100 * values[turns], 0)


def footbridge_charts(design: FootbridgeDesign) -> list[Chart]:
    velocities, strokes = [], []
    for mode in design.modes:
        c, pace = design.curves[mode.mode], f"{mode.frequency:.3g} Hz"
        ends = [0, c.time[-1], np.nan, 0, c.time[-1]]
        level = np.array([100, 100, np.nan, -100, -100])
        series = [
            _history(c.time, c.velocity),
            Series("Method 1", ends, level * mode.velocity_method_1, 1),
            Series("Method 2", ends, level * mode.velocity_method_2, 2),
        ]
        velocities.append(Chart(f"Midspan, pace {pace}", "Time [s]", "Velocity [cm/s]", series))
        series = [
            _history(c.time, c.stroke),
            Series("Method 2", ends, level * mode.stroke, 2),
        ]
        strokes.append(Chart(f"TMD, pace {pace}", "Time [s]", "Stroke [cm]", series))
    return velocities + strokes
