"""The ACVD TMD of Nakai (2022), from a mass and a range of periods to its hardware."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

from acvd.design.adaptive import bearings as rubber
from acvd.design.adaptive import specimen as scaled
from acvd.design.adaptive.drift import DriftCurves, ModeLoss, Rival, compare, mode_losses
from acvd.design.adaptive.three_layer import ThreeLayer, three_layers
from acvd.design.adaptive.tuning import (
    LEAST_STIFFNESS_RATIO,
    exact_ratio,
    oscillator,
    shortcut_ratio,
    tune,
)
from acvd.design.forms.inputs import Input, Mass, MassRatio, Period, checked, outside
from acvd.design.forms.tables import Shown
from controller.damper import Damper, optimal_damping_ratio
from daq.errors import InputError

_PeriodRange = Annotated[
    float | None,
    Input("Period range", "Longest period to follow, over the initial one.", example="1.66"),
]
_StiffnessRatio = Annotated[
    float | None,
    Input(
        "Stiffness ratio",
        "Upper over lower stiffness, in place of a period range.",
        least=LEAST_STIFFNESS_RATIO,
    ),
]
_Modes = Annotated[int, Input("Modes", "Number of damping coefficients.", least=1, most=12)]
_VARIANTS = "Frame mass and layers"
_FrameMass = Annotated[
    float, Input("Frame mass", "Mass between the layers.", "kg", least=0, group=_VARIANTS)
]
_Correction = Annotated[
    Literal["auto", "on", "off"],
    Input(
        "Frame correction", "Retune for the frame; auto: above 0.2 of the mass.", group=_VARIANTS
    ),
]
_ThreeLayer = Annotated[
    bool, Input("Three layers", "Also design the variant with two upper layers.", group=_VARIANTS)
]


@dataclass(frozen=True)
class AcvdMode:
    """``valve`` is the one that this mode opens beside the first mode's, which is always open."""

    name: Annotated[str, Shown("Mode")]
    damping: Annotated[float, Shown("Damping", "kN·s/m")]
    period: Annotated[float, Shown("Period", "s")]
    damping_ratio: Annotated[float, Shown("Damping ratio")]
    serves_until: Annotated[float, Shown("Structure up to", "s")]
    valve: Annotated[float, Shown("Its valve", "kN·s/m")]


@dataclass(frozen=True)
class AcvdDesign:
    """SI units. ``stiffness_ratio`` is the one before any correction for the frame's mass."""

    mass: Annotated[float, Shown("Mass", "t")]
    frame_mass: Annotated[float, Shown("Frame mass", "t")]
    mass_ratio: float
    period: float
    period_range: Annotated[float, Shown("Period range")]
    stiffness_ratio: Annotated[float, Shown("Stiffness ratio")]
    shortcut_stiffness_ratio: Annotated[float, Shown("Stiffness ratio by the shortcut")]
    lower_stiffness: Annotated[float, Shown("Lower stiffness", "kN/m")]
    upper_stiffness: Annotated[float, Shown("Upper stiffness", "kN/m")]
    frame_corrected: Annotated[bool, Shown("Corrected for frame mass")]
    modes: Annotated[tuple[AcvdMode, ...], Shown("Modes")]
    comparison: Annotated[tuple[Rival, ...], Shown("Over the period range, at equal mass")]
    losses: Annotated[tuple[ModeLoss, ...], Shown("Loss for each number of modes")]
    bearings: Annotated[rubber.Bearings, Shown("Each of four lower bearings")]
    three_layer: Annotated[ThreeLayer | None, Shown("Three layers")]
    specimen: Annotated[scaled.Specimen | None, Shown("Specimen")]
    curves: DriftCurves
    warnings: tuple[str, ...]


@checked
def design_acvd(
    *,
    mass: Mass,
    mass_ratio: MassRatio,
    period: Period,
    period_range: _PeriodRange = None,
    stiffness_ratio: _StiffnessRatio = None,
    modes: _Modes = 3,
    frame_mass: _FrameMass = 0.0,
    frame_correction: _Correction = "auto",
    three_layer: _ThreeLayer = False,
    shear_modulus: rubber.ShearModulus = 0.392e6,
    rubber_thickness: rubber.Thickness = 0.28,
    bearing_bore: rubber.Bore = 0.015,
    bearing_diameter: rubber.Diameter = None,
    lower_stroke: rubber.LowerStroke = 0.5,
    mass_height: rubber.Height = None,
    bearing_spacing: rubber.Spacing = None,
    specimen_mass: scaled.Mass = None,
    time_scale: scaled.TimeScale = None,
    specimen_stroke: scaled.Stroke = None,
    specimen_force: scaled.Force = None,
) -> AcvdDesign:
    """A semi-active damper that follows a lengthening period by switching valves."""
    target = optimal_damping_ratio(mass_ratio)
    if period_range is not None and stiffness_ratio is None:
        stiffness_ratio = exact_ratio(period_range, target, "`period_range`")
    elif period_range is not None or stiffness_ratio is None:
        raise InputError("give either `period_range` or `stiffness_ratio`, and leave out the other")
    frameless = tune(mass_ratio, stiffness_ratio, target)
    reach, share = frameless.period_range, frame_mass / mass
    if share > 5:
        raise InputError(f"`frame_mass` is {share:.3g} times `mass`: check the units of both")
    corrected = share > {"auto": 0.2, "on": 0, "off": math.inf}[frame_correction]
    # A frame this light changes nothing, but makes the equations too stiff to solve.
    layers = frameless.with_frame(share if share > 1e-5 else 0.0, corrected)
    if layers.stiffest <= layers.softest:
        raise InputError(
            "the frame is too heavy for so narrow a period range: lower `frame_mass`, "
            "or widen `period_range`"
        )

    structure, omega = mass / mass_ratio, math.tau / period
    lower, upper = (k * structure * omega**2 for k in (layers.lower, layers.upper))
    dampings = tuple(c * structure * omega for c in layers.dampings(modes))
    damper = Damper(mass, lower, upper, dampings, layers.frame * structure)
    valves = [dampings[0], *(1 / (1 / c - 1 / dampings[0]) for c in dampings[1:])]  # (5.1.8)
    bearings = rubber.size_bearings(
        damper, shear_modulus, rubber_thickness, bearing_bore, bearing_diameter,
        lower_stroke, mass_height, bearing_spacing,
    )  # fmt: skip
    comparison, curves = compare(layers, modes, omega)

    studied = "the range that the method was studied for"
    warnings = [
        *outside("`mass_ratio`", mass_ratio, 0.02, 0.10, studied),
        *outside("the period range", reach, 1.5, 2.5, f"{studied} and its shortcut holds in"),
        *outside("`frame_mass` over `mass`", share, 0, 1, studied),
        *bearings.concerns(),
    ]
    if share > 0.2 and not corrected:
        warnings.append("a frame above 0.2 of the mass mistunes it: turn `frame_correction` on")
    if three_layer and frame_mass:
        warnings.append("the three-layer variant leaves out `frame_mass`, as its source does")
    specimen = None
    if specimen_mass or time_scale or specimen_stroke or specimen_force:
        specimen = scaled.scale_down(
            damper, period, specimen_mass, time_scale, specimen_stroke, specimen_force
        )
        warnings += specimen.concerns()
    return AcvdDesign(
        mass=mass,
        frame_mass=damper.frame_mass,
        mass_ratio=mass_ratio,
        period=period,
        period_range=reach,
        stiffness_ratio=stiffness_ratio,
        shortcut_stiffness_ratio=shortcut_ratio(reach, mass_ratio),
        lower_stiffness=lower,
        upper_stiffness=upper,
        frame_corrected=corrected,
        modes=tuple(
            AcvdMode(
                scaled.mode_name(i),
                c,
                *oscillator(damper, i),
                period * reach ** ((i + 1) / modes),
                valve,
            )
            for i, (c, valve) in enumerate(zip(dampings, valves, strict=True))
        ),
        comparison=comparison,
        losses=mode_losses(layers, modes),
        bearings=bearings,
        three_layer=three_layers(frameless, modes, structure, omega) if three_layer else None,
        specimen=specimen,
        curves=curves,
        warnings=tuple(warnings),
    )
