"""Figures of motions and their spectra."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from acvd.palette import COLOURS
from acvd.plotting import literal, new_figure
from daq.integrate import integrate
from sim.motions.design_waves import SpectrumFit
from sim.motions.motion import Motion
from sim.motions.spectra import ResponseSpectrum
from sim.motions.table import TableDemand
from sim.motions.targets import Target

_LABELS = ("acceleration [m/s²]", "velocity [m/s]", "displacement [m]")


def plot_history(motion: Motion, demand: TableDemand | None = None) -> Figure:
    """A limit is drawn if the motion comes within a third of it."""
    figure, grid = new_figure(3, size=(9, 6.5), sharex=True)
    _histories(grid[:, 0], motion)
    for axes, item in zip(grid[:, 0], demand.demands[::-1] if demand else (), strict=False):
        share = f"peak {item.peak:.3g}, {item.peak / item.limit:.0%} of the limit"
        axes.set_title(share, loc="right", size=9, color=COLOURS[4] if item.exceeded else "black")
        for level in (item.limit, -item.limit) if 3 * item.peak > item.limit else ():
            axes.axhline(level, color=COLOURS[4], linestyle="--", linewidth=1)
    figure.suptitle(literal(motion.name))
    return figure


def plot_spectrum(name: str, spectrum: ResponseSpectrum) -> Figure:
    figure, grid = new_figure(1, 3, size=(11, 3.8))
    curves = (spectrum.pseudo_acceleration, spectrum.pseudo_velocity, spectrum.displacement)
    for axes, curve, prefix, label in zip(
        grid[0], curves, ("pseudo-",) * 2 + ("",), _LABELS, strict=True
    ):
        axes.semilogx(spectrum.periods, curve, marker="o" if len(curve) < 20 else None)
        axes.set(xlabel="period [s]", ylabel=prefix + label, ylim=(0, None))
        axes.xaxis.set_major_formatter("{x:g}")
    figure.suptitle(literal(f"{name}, {100 * spectrum.damping_ratio:g}% damping"))
    return figure


def plot_design(wave: Motion, fit: SpectrumFit, spectrum: Target) -> Figure:
    figure, grid = new_figure(4, size=(9, 9), height_ratios=(2, 1, 1, 1))
    axes, target = grid[0, 0], spectrum(fit.periods)
    axes.loglog(fit.periods, fit.ratios * target, label="wave")
    axes.loglog(fit.periods, target, label="target")
    axes.set(xlabel="period [s]", ylabel="pseudo-acceleration [m/s²]")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.tick_params(which="minor", labelleft=False, labelbottom=False)
    axes.legend()
    _histories(grid[1:, 0], wave)
    figure.suptitle(literal(wave.name))
    return figure


def _histories(column: Any, motion: Motion) -> None:
    series = (motion.accel, *integrate(motion.accel, motion.dt))
    for axes, values, label in zip(column, series, _LABELS, strict=True):
        axes.plot(motion.time, values, linewidth=0.7)
        axes.set(ylabel=label, xlim=(0, motion.duration))
    column[-1].set_xlabel("time [s]")
