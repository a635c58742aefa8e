"""One passive mass tuned to different periods in X and Y (Nakai 2022, appendix 5)."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from acvd.design.adaptive.drift import OUTPUTS, with_layers
from acvd.design.adaptive.tuning import exact_ratio, tune
from acvd.design.core.absorbers import Tuning, white_noise_rule, with_tmds
from acvd.design.forms.inputs import DampingFactor, Input, MassRatio, checked, outside
from acvd.design.forms.tables import Shown
from acvd.design.methods.tmd import build_unit
from controller.damper import Damper
from daq.arrays import Floats

_Mass = Annotated[float, Input("Damper mass", "Moving mass of the damper.", "kg", "50.99 t")]
_PeriodX = Annotated[float, Input("Period in X", "The structure's.", "s", "3.0 s", 1e-3, 1e3)]
_PeriodY = Annotated[float, Input("Period in Y", "The structure's.", "s", "4.5 s", 1e-3, 1e3)]


@dataclass(frozen=True)
class TwoPeriodAxis:
    """The last four values are for ordinary single TMDs of the same mass."""

    axis: Annotated[str, Shown("Axis")]
    damping: Annotated[float, Shown("Damping", "kN·s/m")]
    period: Annotated[float, Shown("Damper's period", "s")]
    damping_ratio: Annotated[float, Shown("Damping ratio")]
    rms: Annotated[float, Shown("Structure's RMS under unit white noise", "s^1.5")]
    single_stiffness: Annotated[float, Shown("Single TMD for this axis: stiffness", "kN/m")]
    single_damping: Annotated[float, Shown("Single TMD for this axis: damping", "kN·s/m")]
    single_rms: Annotated[float, Shown("RMS with that TMD", "s^1.5")]
    mistuned_single_rms: Annotated[float, Shown("RMS with the other axis's TMD", "s^1.5")]


@dataclass(frozen=True)
class TwoPeriodCurves:
    """The structure's displacement over the ground's acceleration (s²), by axis and damper."""

    frequency: Floats  # Hz
    response: dict[str, dict[str, Floats]]


@dataclass(frozen=True)
class TwoPeriodDesign:
    """SI units."""

    mass: Annotated[float, Shown("Mass", "t")]
    stiffness_ratio: Annotated[float, Shown("Stiffness ratio")]
    lower_stiffness: Annotated[float, Shown("Lower stiffness", "kN/m")]
    upper_stiffness: Annotated[float, Shown("Upper stiffness", "kN/m")]
    axes: Annotated[tuple[TwoPeriodAxis, ...], Shown("Each axis")]
    curves: TwoPeriodCurves
    warnings: tuple[str, ...]


@checked
def design_two_period(
    *,
    mass: _Mass,
    mass_ratio: MassRatio,
    period_x: _PeriodX,
    period_y: _PeriodY,
    damping_factor: DampingFactor = 1.0,
) -> TwoPeriodDesign:
    """A passive two-layer TMD with different periods in X and Y."""
    short, long = sorted((period_x, period_y))
    frequency, damping = white_noise_rule(mass_ratio)
    damping *= damping_factor
    ratio = exact_ratio(long / short, damping, "the ratio of `period_x` and `period_y`")
    layers = tune(mass_ratio, ratio, damping)
    structure, omega = mass / mass_ratio, math.tau / short
    lower, upper = (k * structure * omega**2 for k in (layers.lower, layers.upper))
    periods = {"x": period_x, "y": period_y}
    singles = {a: Tuning(mass_ratio, frequency * short / t, damping) for a, t in periods.items()}
    ratios = np.linspace(0.6 * short / long, 1.4, 500)

    axes, responses = [], {}
    for axis, other in ("xy", "yx"):
        drift = periods[axis] / short
        c = layers.stiffest if periods[axis] == short else layers.softest
        models = {"two_period": with_layers(layers, c, drift)}
        models |= {f"single_{a}": with_tmds([tmd], drift=drift) for a, tmd in singles.items()}
        rms, responses[axis] = {}, dict[str, Floats]()
        for name, model in models.items():
            output = OUTPUTS[0][: len(model.masses)]
            rms[name] = float(model.rms([output])[0]) * omega**-1.5
            responses[axis][name] = np.abs(model.frequency_response(output, ratios)) / omega**2
        damper = Damper(mass, lower, upper, (c * structure * omega,))
        single = build_unit(singles[axis], structure, short)
        axes.append(
            TwoPeriodAxis(
                axis=axis,
                damping=damper.dampings[0],
                period=damper.period(0),
                damping_ratio=damper.damping_ratio(0),
                rms=rms["two_period"],
                single_stiffness=single.stiffness,
                single_damping=single.damping,
                single_rms=rms[f"single_{axis}"],
                mistuned_single_rms=rms[f"single_{other}"],
            )
        )
    studied = "the range that the method was studied for"
    warnings = outside("the ratio of the periods", long / short, 1, 2, studied)
    curves = TwoPeriodCurves(ratios / short, responses)
    return TwoPeriodDesign(mass, ratio, lower, upper, tuple(axes), curves, tuple(warnings))
