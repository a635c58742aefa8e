"""A TMD against vortex-induced vibration, with tolerances (Koba, Nitta and Hosomi)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated

import numpy as np

from acvd.design.core.absorbers import Tuning
from acvd.design.forms.inputs import HUGE, Input, checked
from acvd.design.forms.tables import Shown
from acvd.design.methods.tmd import TmdUnit, build_unit
from acvd.design.methods.wind_region import WindCurves, decrement_range, map_region
from acvd.design.methods.wind_tolerances import HEAVIEST, LIGHTEST, Demands
from daq.errors import InputError

_Frequency = Annotated[float, Input("Frequency", "Of the mode to damp.", "Hz", "0.5 Hz", 1e-3, 1e3)]
_Decrement = Annotated[
    float, Input("Structure decrement", "Its own logarithmic decrement.", "", "0.01", 0, 2)
]
_Target = Annotated[
    float, Input("Target acceleration", "Where the mode is largest.", "m/s^2", "50 gal")
]
_Slope = Annotated[
    float, Input("Fit slope", "a in the wind tunnel's log A = a log δ + b.", "", "-4", -10, -0.1)
]
_Intercept = Annotated[
    float, Input("Fit intercept", "b in that fit: base 10, A in metres.", "", "-6", -30, 10)
]
_Stroke = Annotated[float, Input("Stroke limit", "The TMD's greatest amplitude.", "m", "0.5 m")]
_ModalMass = Annotated[
    float | None, Input("Modal mass", "With the mode scaled to a peak of 1.", "kg", "101 t")
]
_ShapeAtTmd = Annotated[
    float | None,
    Input("Shape at TMD", "With a modal mass: the mode's value there, if not 1.", "", "", 0.01, 1),
]
_nodal = partial(Input, group="Nodal masses, in place of a modal mass")
_Masses = Annotated[
    Sequence[float] | None, _nodal("Nodal masses", "Separated by commas.", "kg", least=0)
]
_Shape = Annotated[
    Sequence[float] | None, _nodal("Mode shape", "At those nodes, to any scale.", least=-HUGE)
]
_Node = Annotated[
    int | None, _nodal("TMD node", "From 1; otherwise where the mode is largest.", least=1)
]
_tolerance = partial(Input, least=0, most=0.5, group="Tolerances")
_MassTolerance = Annotated[float, _tolerance("Mass tolerance", "± on the mass ratio.")]
_FrequencyTolerance = Annotated[float, _tolerance("Frequency tolerance", "± on the tuning.")]
_DampingTolerance = Annotated[float, _tolerance("Damping tolerance", "± on the TMD's decrement.")]
_choice = partial(Input, group="A design to check")
_MassRatio = Annotated[
    float | None,
    _choice("Mass ratio", "Effective; otherwise the least that works.", "", "", LIGHTEST, HEAVIEST),
]
_Alpha = Annotated[float | None, _choice("Frequency ratio", "Otherwise the best.", "", "", 0.3, 2)]
_Delta = Annotated[float | None, _choice("TMD decrement", "Otherwise the best.", "", "", 1e-3, 6)]


@dataclass(frozen=True)
class WindDesign:
    """SI units. ``tolerances`` are those of the mass, frequency ratio and decrement."""

    feasible: Annotated[bool, Shown("Meets both limits over all tolerances")]
    mass_ratio: Annotated[float, Shown("Effective mass ratio")]
    least_mass_ratio: Annotated[float, Shown("Least mass ratio that works")]
    frequency_ratio: Annotated[float, Shown("Frequency ratio")]
    tmd_decrement: Annotated[float, Shown("TMD's decrement")]
    required_decrement: Annotated[float, Shown("Required decrement")]
    worst_decrement: Annotated[float, Shown("Worst equivalent decrement")]
    target_amplitude: Annotated[float, Shown("Target amplitude", "cm")]
    worst_amplitude: Annotated[float, Shown("Worst amplitude", "cm")]
    stroke_limit: Annotated[float, Shown("Stroke limit", "m")]
    worst_stroke: Annotated[float, Shown("Worst stroke", "m")]
    least_tmd_decrement: Annotated[float | None, Shown("TMD's decrement may fall to")]
    greatest_tmd_decrement: Annotated[float | None, Shown("TMD's decrement may rise to")]
    modal_mass: Annotated[float, Shown("Modal mass", "t")]
    tmd: Annotated[TmdUnit, Shown("TMD")]
    tolerances: tuple[float, float, float]
    curves: WindCurves
    warnings: tuple[str, ...]


def _from_nodes(
    masses: Sequence[float], shape: Sequence[float], node: int | None
) -> tuple[float, float]:
    """The modal mass and the mode's value at the TMD, with the mode scaled to a peak of 1."""
    if len(masses) != len(shape):
        raise InputError(f"`nodal_masses` has {len(masses)} values, but `mode_shape` {len(shape)}")
    if node is not None and node > len(shape):
        raise InputError(f"`tmd_node` must be at most {len(shape)}, the number of nodes")
    mode = np.abs(shape)
    if not np.dot(masses, mode**2):
        raise InputError("`mode_shape` must move at least one of `nodal_masses`")
    mode = mode / mode.max()
    if node is not None and mode[node - 1] < 0.01:
        raise InputError(f"the mode hardly moves at node {node}: choose another `tmd_node`")
    return float(np.dot(masses, mode**2)), 1.0 if node is None else float(mode[node - 1])


@checked
def design_wind(
    *,
    frequency: _Frequency,
    structure_decrement: _Decrement,
    target_acceleration: _Target,
    stroke_limit: _Stroke,
    fit_slope: _Slope,
    fit_intercept: _Intercept,
    modal_mass: _ModalMass = None,
    shape_at_tmd: _ShapeAtTmd = None,
    nodal_masses: _Masses = None,
    mode_shape: _Shape = None,
    tmd_node: _Node = None,
    mass_tolerance: _MassTolerance = 0.05,
    frequency_tolerance: _FrequencyTolerance = 0.05,
    damping_tolerance: _DampingTolerance = 0.15,
    mass_ratio: _MassRatio = None,
    frequency_ratio: _Alpha = None,
    tmd_decrement: _Delta = None,
) -> WindDesign:
    """The lightest TMD that holds wind vibration to a target, whatever its build errors."""
    if nodal_masses is not None and mode_shape is not None and not (modal_mass or shape_at_tmd):
        modal_mass, shape_at_tmd = _from_nodes(nodal_masses, mode_shape, tmd_node)
    elif modal_mass is None or any(v is not None for v in (nodal_masses, mode_shape, tmd_node)):
        raise InputError(
            "give either `modal_mass` (with `shape_at_tmd`, if you like), or `nodal_masses` and "
            "`mode_shape` (with `tmd_node`), and leave out the others"
        )
    shape, amplitude = shape_at_tmd or 1.0, target_acceleration / (math.tau * frequency) ** 2
    required = 10 ** min(9.0, (math.log10(amplitude) - fit_intercept) / fit_slope)  # (13)
    if required <= max(structure_decrement, 1e-4):
        raise InputError(
            f"the structure needs no TMD: `target_acceleration` takes a decrement of only "
            f"{required:.3g}, and `structure_decrement` is {structure_decrement:g}"
        )
    tolerances = mass_tolerance, frequency_tolerance, damping_tolerance
    demands = Demands(
        structure_decrement, required, amplitude * shape, fit_slope, stroke_limit, tolerances
    )
    if (lightest := demands.lightest()) is None:
        raise InputError(
            f"the feasible region is empty: no TMD of up to {HEAVIEST:.0%} of the modal mass gives "
            f"a decrement of {required:.3g} within the stroke limit. Raise `target_acceleration` "
            "or `stroke_limit`, or tighten the tolerances"
        )
    least, remedy = float(lightest[0]), f"`mass_ratio` of {lightest[0] * 1.005:.3g} or more"
    best = design = lightest if mass_ratio is None else demands.best(mass_ratio)
    if frequency_ratio or tmd_decrement:
        design = demands.best(best[0], frequency_ratio, tmd_decrement)
    mu, alpha, delta = design.tolist()
    exact = replace(demands, tolerances=(0.0, 0.0, 0.0))
    if mu < least and exact.excess(np.log([exact.best(mu)])).max() > 0:
        raise InputError(f"the feasible region is empty at a mass ratio of {mu:g}: use a {remedy}")

    decrements, strokes = demands.performance(*demands.box(design))
    decrement, stroke = float(decrements.min()), float(strokes.max())
    feasible = decrement >= required and stroke <= stroke_limit
    if mu >= least:
        remedy = f"`frequency_ratio` of {best[1]:.4g} and a `tmd_decrement` of {best[2]:.3g}"
    low, high = decrement_range(demands, design)
    return WindDesign(
        feasible=feasible,
        mass_ratio=mu,
        least_mass_ratio=least,
        frequency_ratio=alpha,
        tmd_decrement=delta,
        required_decrement=required,
        worst_decrement=decrement,
        target_amplitude=amplitude,
        worst_amplitude=amplitude * (decrement / required) ** fit_slope,
        stroke_limit=stroke_limit,
        worst_stroke=stroke,
        least_tmd_decrement=low,
        greatest_tmd_decrement=high,
        modal_mass=modal_mass,
        tmd=build_unit(Tuning(mu, alpha, delta / math.tau), modal_mass / shape**2, 1 / frequency),
        tolerances=tolerances,
        curves=map_region(demands, mu, alpha, delta, best),
        warnings=() if feasible else (f"the tolerance box leaves the region: use a {remedy}",),
    )
