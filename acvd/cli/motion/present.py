"""Motions and their demands on the table, in words and as JSON."""

from typing import Any

from acvd.cli.output import out, print_table
from acvd.tables import Table
from daq.integrate import integrate
from sim.motions.motion import Motion
from sim.motions.spectra import ResponseSpectrum
from sim.motions.table import TableDemand


def summary(motion: Motion) -> dict[str, Any]:
    velocity, displacement = integrate(motion.accel, motion.dt)
    return {
        "name": motion.name,
        "samples": len(motion.accel),
        "dt": motion.dt,
        "duration": motion.duration,
        "peak_acceleration": motion.peak,
        "peak_velocity": abs(velocity).max(),
        "peak_displacement": abs(displacement).max(),
        "final_displacement": displacement[-1],
    }


def demand_summary(demand: TableDemand) -> dict[str, Any]:
    return {
        "limits": {item.quantity: item.limit for item in demand.demands},
        "within_limits": demand.within_limits,
        "largest_scale": demand.largest_scale,
    }


def show_motion(motion: Motion) -> None:
    size = f"{len(motion.accel)} samples at {motion.dt:.6g} s, {motion.duration:.6g} s"
    out.print(f"{motion.name}: {size}", style="bold", soft_wrap=True)


def show_peaks(motion: Motion) -> None:
    peaks = summary(motion)
    out.print(
        f" peaks: {motion.peak:.4g} m/s^2, {peaks['peak_velocity']:.4g} m/s, "
        f"{peaks['peak_displacement']:.4g} m"
    )


def show_demand(demand: TableDemand) -> None:
    rows = [
        [
            f"{item.quantity} [{item.unit}]",
            f"{item.peak:.4g}",
            f"{item.limit:.4g}",
            f"{item.peak / item.limit:.0%}",
            "OVER THE LIMIT" if item.exceeded else "",
        ]
        for item in demand.demands
    ]
    over = [number for number, item in enumerate(demand.demands) if item.exceeded]
    print_table(Table(["", "peak", "limit", "used", ""], rows, over))


def spectrum_columns(spectrum: ResponseSpectrum) -> dict[str, Any]:
    """Pseudo-acceleration comes second, so that the table can be a design wave's target."""
    return {
        "period [s]": spectrum.periods,
        "pseudo_acceleration [m/s^2]": spectrum.pseudo_acceleration,
        "pseudo_velocity [m/s]": spectrum.pseudo_velocity,
        "displacement [m]": spectrum.displacement,
        "acceleration [m/s^2]": spectrum.acceleration,
    }


def show_spectrum(spectrum: ResponseSpectrum) -> None:
    columns = ["period [s]", "pSa [m/s^2]", "pSv [m/s]", "Sd [m]", "Sa [m/s^2]"]
    values = zip(*spectrum_columns(spectrum).values(), strict=True)
    out.print(f" damping ratio {spectrum.damping_ratio:g}")
    print_table(Table(columns, [[f"{value:#.4g}" for value in row] for row in values]))
