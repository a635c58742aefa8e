"""Two tuned liquid dampers on a structure that sways and twists (Takanishi and Sonoda)."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Annotated

import numpy as np

from acvd.design.forms.inputs import Input, checked
from acvd.design.forms.tables import Shown
from acvd.design.methods.eccentric_floor import Floor, level_peaks
from daq.arrays import Floats
from daq.errors import InputError
from daq.units import GRAVITY

_Mass = Annotated[float, Input("Structure mass", "Its effective mass.", "kg", "20276 t")]
_Inertia = Annotated[
    float, Input("Inertia", "About the centre of mass.", "kg*m^2", "1.3142e7 t*m^2")
]
_Stiffness = Annotated[float, Input("Stiffness", "In sway.", "N/m", "86376 kN/m")]
_Torsion = Annotated[
    float,
    Input("Twist stiffness", "About the centre of stiffness.", "N*m/rad", "7.987e7 kN*m/rad"),
]
_Eccentricity = Annotated[
    float,
    Input(
        "Eccentricity",
        "From the centre of mass to that of stiffness; positive away from the corner.",
        "m", "5 m", -1e3, 1e3,
    ),
]  # fmt: skip
_Corner = Annotated[
    float, Input("Corner", "From the centre of mass to the second damper.", "m", "35 m", most=1e3)
]
_MassRatio = Annotated[
    float, Input("Mass ratio", "Both sloshing masses over the structure's.", "", "0.01", 1e-4, 0.3)
]
_Both = Annotated[bool, Input("Both corners", "Hold down the opposite corner's peaks as well.")]
_tank = partial(Input, group="Tanks")
_DepthRatio = Annotated[float, _tank("Depth ratio", "Water depth over length.", "", "", 0.01, 2)]
_Length = Annotated[float | None, _tank("Tank length", "If fixed, only the depth is tuned.", "m")]

_WATER = 1000.0  # kg/m³


@dataclass(frozen=True)
class LiquidDamper:
    """``frequency_ratio`` is over the frequency of the mode that this damper serves."""

    place: Annotated[str, Shown("Damper at the")]
    mode: Annotated[str, Shown("For the mode of most")]
    mass_ratio: Annotated[float, Shown("Mass ratio")]
    frequency_ratio: Annotated[float, Shown("Frequency ratio")]
    damping_ratio: Annotated[float, Shown("Damping ratio")]
    frequency: Annotated[float, Shown("Frequency", "Hz")]
    mass: Annotated[float, Shown("Sloshing mass", "t")]
    tank_length: Annotated[float, Shown("Tank length", "m")]
    water_depth: Annotated[float, Shown("Water depth", "m")]
    water_mass: Annotated[float, Shown("Water", "t")]
    tank_width: Annotated[float, Shown("Width of all its tanks together", "m")]


@dataclass(frozen=True)
class Peak:
    frequency: Annotated[float, Shown("Frequency", "Hz")]
    height: Annotated[float, Shown("Height")]


@dataclass(frozen=True)
class EccentricCurves:
    """Absolute displacement over the ground's."""

    frequency: Floats  # Hz
    corner: Floats
    opposite_corner: Floats


@dataclass(frozen=True)
class EccentricDesign:
    """SI units."""

    highest_peak: Annotated[float, Shown("Highest peak at the corner")]
    opposite_peak: Annotated[float, Shown("Highest peak at the opposite corner")]
    sway_frequency: Annotated[float, Shown("Mode of most sway", "Hz")]
    twist_frequency: Annotated[float, Shown("Mode of most twist", "Hz")]
    dampers: Annotated[tuple[LiquidDamper, ...], Shown("Dampers")]
    peaks: Annotated[tuple[Peak, ...], Shown("Peaks at the corner")]
    curves: EccentricCurves
    warnings: tuple[str, ...]


def _tank_size(omega: float, depth_ratio: float, length: float | None) -> tuple[float, float]:
    """Length and depth, from the first sloshing mode: ω² = (πg/L)·tanh(πh/L)."""
    longest = math.pi * GRAVITY / omega**2
    if length is None:
        length = longest * math.tanh(math.pi * depth_ratio)
    elif length >= longest:
        raise InputError(
            f"a tank {length:g} m long cannot slosh at {omega / math.tau:.3g} Hz, however deep: "
            f"bring `tank_length` below {longest:.3g} m"
        )
    return length, length / math.pi * math.atanh(length / longest)


@checked
def design_eccentric(
    *,
    mass: _Mass,
    inertia: _Inertia,
    stiffness: _Stiffness,
    twist_stiffness: _Torsion,
    eccentricity: _Eccentricity,
    corner: _Corner,
    mass_ratio: _MassRatio,
    both_corners: _Both = False,
    depth_ratio: _DepthRatio = 0.2,
    tank_length: _Length = None,
) -> EccentricDesign:
    """Two liquid dampers that level the peaks at the corner of an eccentric structure."""
    radius, omega = math.sqrt(inertia / mass), math.sqrt(stiffness / mass)
    floor = Floor(twist_stiffness / (stiffness * radius**2), eccentricity / radius, corner / radius)
    if not (0.01 < floor.twist_stiffness < 100 and 0.1 < floor.corner < 10):
        raise InputError(
            f"these give a radius of gyration of {radius:.3g} m and a twisting frequency "
            f"{floor.twist_stiffness**0.5:.3g} times the sway's: check the units of `mass`, "
            "`inertia`, `stiffness`, `twist_stiffness` and `corner`"
        )
    if not 1e-3 < abs(floor.eccentricity) < 3:
        raise InputError(
            f"`eccentricity` must be {radius / 1000:.3g} to {3 * radius:.3g} m either way. "
            "For a structure that does not twist, use the tmd method"
        )
    omegas, tunings = level_peaks(floor, mass_ratio, (1, -1) if both_corners else (1,))
    dampers, warnings = [], []
    for place, tuning in zip(("centre", "corner"), tunings, strict=True):
        share, frequency, damping = map(float, tuning)
        nearest = int(np.abs(np.log(omegas / frequency)).argmin())
        length, depth = _tank_size(frequency * omega, depth_ratio, tank_length)
        sloshing = 8 * math.tanh(math.pi * depth / length) / (math.pi**3 * depth / length)
        water = share * mass / sloshing
        dampers.append(
            LiquidDamper(
                place, ("sway", "twist")[nearest], share, frequency / float(omegas[nearest]),
                damping, frequency * omega / math.tau, share * mass,
                length, depth, water, water / (_WATER * length * depth),
            )
        )  # fmt: skip
        if depth < 0.0999 * length:
            warnings.append(
                f"the water at the {place} is under a tenth as deep as it is long, where waves "
                "steepen and linear sloshing theory is poor: raise `depth_ratio` or `tank_length`"
            )

    model, hertz = floor.model(tunings), omega / math.tau
    peaks = model.peaks(floor.output())
    highest, opposite = float(peaks.height.max()), float(model.peaks(floor.output(-1)).height.max())
    if opposite > highest and not both_corners:
        warnings.append(
            f"the opposite corner moves more ({opposite:.3g} against {highest:.3g}): to design "
            "for both, use `both_corners`"
        )
    grid = np.union1d(np.linspace(0.75 * omegas.min(), 1.15 * omegas.max(), 800), peaks.frequency)
    responses = (np.abs(model.frequency_response(floor.output(side), grid)) for side in (1, -1))
    return EccentricDesign(
        highest_peak=highest,
        opposite_peak=opposite,
        sway_frequency=float(omegas[0] * hertz),
        twist_frequency=float(omegas[1] * hertz),
        dampers=tuple(dampers),
        peaks=tuple(Peak(float(f * hertz), float(h)) for f, h in zip(*peaks, strict=True)),
        curves=EccentricCurves(grid * hertz, *responses),
        warnings=tuple(warnings),
    )
