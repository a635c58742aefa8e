"""Figures of the resonance and switching tests."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from acvd.experiments.resonance import model
from acvd.experiments.resonance.result import Curve, ResonanceResult
from acvd.experiments.switching.analysis import SETTLED
from acvd.experiments.switching.result import AxisResult, SwitchingResult
from acvd.plotting import COLOURS, DASHES, literal, new_figure
from acvd.rig.model import Rig
from sim.rig.specimen import Specimen

_MARKERS = "os^Dv<>p"


def plot_resonance(result: ResonanceResult) -> Figure:
    """For each axis, the measured transmissibility over the model's."""
    rig = result.run.rig
    figure, grid = new_figure(1, len(result.axes), size=(1.5 + 5 * len(result.axes), 5.2))
    for axes, (axis, curves) in zip(grid[0], result.axes.items(), strict=True):
        specimen = rig.specimen_of(axis)
        steps = result.run.manifest["experiment"]["details"]["steps"]
        low, high = (pick(step["frequency"] for step in steps) for pick in (min, max))
        frequency = np.linspace(0.85 * low, 1.1 * high, 300)
        for mode, curve in curves.items():
            _draw_curve(axes, frequency, specimen, mode, curve, rig.mode_index(mode))
        band = f"±{rig.specimen.damping_tolerance * 100:g}%"
        axes.plot([], [], "-", color="0.4", label="fitted model")
        axes.plot([], [], "--", color="0.4", linewidth=1, label=f"rig file, shaded {band}")
        axes.set(title=f"Axis {axis}", xlabel="frequency [Hz]", ylim=(0, None))
        axes.set_ylabel("mass acceleration / table acceleration")
        axes.legend(fontsize="small", frameon=False, loc="upper right")
    return _titled(figure, result)


def _draw_curve(
    axes: Any, frequency: Any, specimen: Specimen, mode: str, curve: Curve, index: int
) -> None:
    colour, marker = COLOURS[index % len(COLOURS)], _MARKERS[index % len(_MARKERS)]
    amplitude = np.mean([point.amplitude for point in curve.points] or math.inf)

    def height(damping: float) -> Any:
        return np.abs(model.steady(specimen, damping, frequency, float(amplitude)).mass_accel)

    edges = [height(curve.nominal * (1 + side * curve.tolerance)) for side in (-1, 1)]
    axes.fill_between(frequency, *edges, color=colour, alpha=0.13, linewidth=0)
    axes.plot(frequency, height(curve.nominal), "--", color=colour, linewidth=1)
    label = f"{mode}: not measured"
    if curve.damping is not None:
        axes.plot(frequency, height(curve.damping), "-", color=colour)
        label = f"{mode}: {curve.damping / 1e3:.4g} kN·s/m"
        label += f", {curve.peak_frequency:.3f} Hz" if curve.peak_frequency else ""
    for steady in (True, False):
        rows = [(p.frequency, abs(p.ratio)) for p in curve.points if p.steady == steady]
        if rows or steady:
            axes.plot(
                *np.reshape(rows, (-1, 2)).T,
                marker=marker,
                linestyle="",
                color=colour,
                fillstyle="full" if steady else "none",
                label=label if steady else f"{mode}: not steady",
            )


def plot_switching(result: SwitchingResult) -> Figure:
    """For each axis, force against stroke, and the course of each switch."""
    rig = result.run.rig
    period = result.run.manifest["experiment"]["details"]["period"]
    figure, grid = new_figure(len(result.axes), 2, size=(12, 0.4 + 3.8 * len(result.axes)))
    for (loops, switches), (name, axis) in zip(grid, result.axes.items(), strict=True):
        _draw_loops(loops, axis, rig, period)
        loops.set(title=f"Axis {name}: steady cycles", xlabel="stroke [mm]", ylabel="force [kN]")
        _draw_switches(switches, axis, rig.specimen.switching_time)
        switches.set(title=f"Axis {name}: switches", xlabel="time from the command [s]")
    return _titled(figure, result)


def _draw_loops(axes: Any, axis: AxisResult, rig: Rig, period: float) -> None:
    angle = np.linspace(0, math.tau, 200)
    for mode, loop in axis.modes.items():
        index = rig.mode_index(mode) % len(COLOURS)
        style = {"color": COLOURS[index], "linestyle": DASHES[index]}
        if loop.damping is None:
            axes.plot([], [], label=f"{mode}: not measured", **style)
            continue
        label = f"{mode}: {loop.damping / 1e3:.4g} kN·s/m"
        axes.plot(loop.stroke * 1e3, loop.force / 1e3, label=label, **style)
        amplitude = np.ptp(loop.stroke) / 2
        velocity = amplitude * math.tau / period * np.cos(angle)
        friction = rig.specimen.friction * np.sign(velocity)
        edges = [loop.nominal * (1 + side * loop.tolerance) * velocity for side in (-1, 1)]
        axes.fill_between(
            (loop.stroke.mean() + amplitude * np.sin(angle)) * 1e3,
            *((edge + friction) / 1e3 for edge in edges),
            color=COLOURS[index],
            alpha=0.13,
            linewidth=0,
        )
    band = f"rig file ±{rig.specimen.damping_tolerance * 100:g}%"
    axes.fill_between([], [], color="0.85", label=band)
    axes.legend(fontsize="small", frameon=False, loc="upper left", bbox_to_anchor=(1, 1))


def _draw_switches(axes: Any, axis: AxisResult, limit: float) -> None:
    for switch in axis.switches:
        took = "no change" if switch.time is None else f"{switch.time:.3g} s"
        label = f"{switch.before} to {switch.after}: {took}"
        axes.plot(switch.since, 100 * switch.progress, label=label)
    axes.axhline(100 * SETTLED, color="0.4", linewidth=0.8)
    axes.axvline(limit, color="black", linestyle="-", label=f"limit: {limit:g} s")
    longest = max(limit, axis.switching_time or 0)
    axes.set(xlim=(-0.3 * longest, 2 * longest), ylabel="change of force [%]")
    columns = 1 + len(axis.switches) // 14
    axes.legend(
        fontsize="small", frameon=False, loc="upper left", bbox_to_anchor=(1, 1), ncols=columns
    )


def _titled(figure: Figure, result: ResonanceResult | SwitchingResult) -> Figure:
    figure.suptitle(literal(result.title) + (" (simulated)" if result.run.simulated else ""))
    return figure
