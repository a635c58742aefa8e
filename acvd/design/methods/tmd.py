"""Single and multiple passive TMDs (Den Hartog; Nakai 2022, chapter 2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from acvd.design.core import absorbers
from acvd.design.core.absorbers import Tuning, spread, strokes, with_tmds
from acvd.design.core.linear import Values
from acvd.design.core.optimise import minimax
from acvd.design.forms.inputs import DampingFactor, Input, Mass, MassRatio, Period, checked
from acvd.design.forms.tables import Shown
from daq.arrays import Floats
from daq.errors import InputError

_Criterion = Annotated[
    Literal["white-noise", "harmonic"],
    Input("Criterion", "Least RMS under white-noise ground motion, or least peak under a force."),
]
_StructureDamping = Annotated[
    float, Input("Structure damping", "The structure's damping ratio.", "", "2%", 0, 0.3)
]
_Count = Annotated[int, Input("Count", "Number of equal TMDs sharing the mass.", least=1, most=12)]
_PeriodRange = Annotated[
    float | None,
    Input("Period range", "For several TMDs: longest period over the initial.", least=1, most=10),
]


@dataclass(frozen=True)
class TmdUnit:
    """One passive TMD. The damping ratio is c/(2√(mk))."""

    mass: Annotated[float, Shown("Mass", "t")]
    stiffness: Annotated[float, Shown("Stiffness", "kN/m")]
    damping: Annotated[float, Shown("Damping", "kN·s/m")]
    period: Annotated[float, Shown("Period", "s")]
    frequency_ratio: Annotated[float, Shown("Frequency ratio")]
    damping_ratio: Annotated[float, Shown("Damping ratio")]


def build_unit(tuning: Tuning, structure_mass: float, period: float) -> TmdUnit:
    share, frequency, damping = map(float, tuning)
    mass, omega = share * structure_mass, frequency * math.tau / period
    return TmdUnit(
        mass, mass * omega**2, 2 * damping * mass * omega, period / frequency, frequency, damping
    )


@dataclass(frozen=True)
class Mistuning:
    """The criterion's response over the design's, with the TMDs built wrong by ``error``."""

    error: Annotated[float, Shown("Error", "%")]
    frequency: Annotated[float, Shown("In frequency")]
    damping: Annotated[float, Shown("In damping")]


@dataclass(frozen=True)
class TmdCurves:
    """Amplification under a force; the criterion's response, over the design's, against drift."""

    frequency: Floats  # Hz
    amplification: Floats
    bare_amplification: Floats
    drift: Floats
    drifted_response: Floats


@dataclass(frozen=True)
class TmdDesign:
    """SI units; RMS is under unit white-noise ground acceleration.

    The closed forms are those of one unit on an undamped structure at its initial period.
    """

    criterion: Annotated[str, Shown("Criterion")]
    numerical: Annotated[bool, Shown("Optimised numerically")]
    closed_form_frequency_ratio: Annotated[float, Shown("Closed form: frequency ratio")]
    closed_form_damping_ratio: Annotated[float, Shown("Closed form: damping ratio")]
    closed_form_damping_on_structure: Annotated[
        float, Shown("The same on the structure's frequency")
    ]
    peak: Annotated[float, Shown("Peak amplification under a force")]
    bare_peak: Annotated[float | None, Shown("The same without a TMD")]
    rms: Annotated[float, Shown("RMS under unit white noise", "s^1.5")]
    bare_rms: Annotated[float | None, Shown("The same without a TMD", "s^1.5")]
    stroke_rms: Annotated[float, Shown("Largest stroke RMS", "s^1.5")]
    units: Annotated[tuple[TmdUnit, ...], Shown("TMDs")]
    mistuning: Annotated[tuple[Mistuning, ...], Shown("Response when mistuned, over the design's")]
    curves: TmdCurves
    warnings: tuple[str, ...]


def _costs(tmds: Sequence[Tuning], criterion: str, damping: float, drift: Values = 1.0) -> Floats:
    """What the criterion minimises the largest of, without the growth that drift alone brings."""
    model = with_tmds(tmds, drift=drift, damping=damping, forced=criterion == "harmonic")
    structure, softening = strokes(len(tmds))[:1], np.asarray(drift)[..., None]
    if criterion == "harmonic":
        return np.asarray(model.peaks(structure[0]).height / softening**2)
    return np.asarray(model.rms(structure) / softening**1.5)


@checked
def design_tmd(
    *,
    mass: Mass,
    mass_ratio: MassRatio,
    period: Period,
    criterion: _Criterion = "white-noise",
    structure_damping: _StructureDamping = 0.0,
    count: _Count = 1,
    period_range: _PeriodRange = None,
    damping_factor: DampingFactor = 1.0,
) -> TmdDesign:
    """One passive TMD, or several spread over a range of periods."""
    reach, zeta, share = period_range or 1.0, structure_damping, mass_ratio / count
    if (count > 1) != (reach > 1):
        raise InputError(
            "several TMDs are spread over a range of periods: set both `count` and "
            "`period_range` above 1, or leave out both"
        )
    rule = absorbers.harmonic_rule if criterion == "harmonic" else absorbers.white_noise_rule
    frequency, damping = closed = rule(share)
    warnings = []
    if zeta:
        logs = minimax(
            lambda x: np.log(_costs([Tuning(share, *np.exp(x.T))], criterion, zeta)),
            np.log(closed).tolist(),
            [(math.log(value) - 1.5, math.log(value) + 1) for value in closed],
        )
        frequency, damping = np.exp(logs)
        if frequency < 0.3 * closed[0]:
            warnings.append("so heavy a TMD on so damped a structure has no tuned optimum")
    tmds = spread(Tuning(share, frequency, damping * damping_factor), count, reach)

    def response(frequency: Values = 1.0, damping: Values = 1.0, drift: Values = 1.0) -> Floats:
        built = [Tuning(mu, f * frequency, h * damping) for mu, f, h in tmds]
        return np.asarray(_costs(built, criterion, zeta, drift).max(-1))

    nominal, errors = response(), np.array([-0.2, -0.1, -0.05, 0.05, 0.1, 0.2])
    mistuned = errors, response(frequency=1 + errors) / nominal, response(1, 1 + errors) / nominal
    drift, ratios = np.linspace(0.75, 1.25 * reach, 61), np.linspace(0.5 / reach, 1.5, 500)
    omega, rows = math.tau / period, strokes(count)
    forced = with_tmds(tmds, damping=zeta, forced=True)
    rms = with_tmds(tmds, damping=zeta).rms(rows) * omega**-1.5
    return TmdDesign(
        criterion=criterion,
        numerical=zeta > 0,
        closed_form_frequency_ratio=closed[0],
        closed_form_damping_ratio=closed[1],
        closed_form_damping_on_structure=closed[0] * closed[1],
        peak=float(forced.peaks(rows[0]).height.max()),
        bare_peak=1 / (2 * zeta * math.sqrt(1 - zeta**2)) if zeta else None,
        rms=float(rms[0]),
        bare_rms=1 / math.sqrt(4 * zeta * omega**3) if zeta else None,
        stroke_rms=float(rms[1:].max()),
        units=tuple(build_unit(tmd, mass / mass_ratio, period) for tmd in tmds),
        mistuning=tuple(Mistuning(*row) for row in np.column_stack(mistuned).tolist()),
        curves=TmdCurves(
            ratios / period,
            np.abs(forced.frequency_response(rows[0], ratios)),
            1 / np.maximum(np.hypot(1 - ratios**2, 2 * zeta * ratios), 1e-9),
            drift,
            response(drift=drift) / nominal,
        ),
        warnings=tuple(warnings),
    )
