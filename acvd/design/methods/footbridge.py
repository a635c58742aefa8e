"""A simply supported footbridge with a TMD at midspan, under one walker (Yoneda)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated

import numpy as np

from acvd.design.core.absorbers import Tuning
from acvd.design.core.linear import LinearModel, Link
from acvd.design.forms.inputs import Input, checked, outside
from acvd.design.forms.tables import Shown
from acvd.design.methods.tmd import TmdUnit, build_unit
from acvd.design.methods.walker import PACES, SEPARATIONS, Crossing, comfort, per_mode
from daq.arrays import Floats
from daq.units import GRAVITY

_Span = Annotated[float, Input("Span", "Between the supports.", "m", "40 m", 2, 300)]
_Weight = Annotated[
    float, Input("Weight per length", "Of the girder and deck.", "N/m", "9.81 kN/m", 10, 1e7)
]
_Frequency = Annotated[
    float, Input("Frequency", "First bending mode, without the TMD.", "Hz", "1.985 Hz", 0.5, 10)
]
_MassRatio = Annotated[
    float, Input("Mass ratio", "TMD mass over half the girder's.", "", "0.01", 1e-4, 0.3)
]
_BridgeDecrement = Annotated[
    float, Input("Bridge decrement", "Its own logarithmic decrement.", least=0, most=1)
]
_Decrement = Annotated[
    float | None,
    Input("Modal decrement", "Of both modes with the TMD; otherwise computed.", "", "", 1e-3, 2),
]
_tmd = partial(Input, group="A TMD to check")
_Gamma = Annotated[float | None, _tmd("Frequency ratio", "Otherwise the optimum.", "", "", 0.5, 2)]
_Damping = Annotated[
    float | None, _tmd("Damping ratio", "Otherwise the optimum.", "", "", 1e-3, 0.5)
]
_walker = partial(Input, group="Walker")
_WalkerWeight = Annotated[float, _walker("Walker weight", "A force: 686 N or 70 kgf.", "N")]
_Impact = Annotated[
    Sequence[float] | None,
    _walker("Impact ratio", "Force over weight: one value, or lower,upper mode.", most=3),
]
_Speed = Annotated[
    Sequence[float] | None,
    _walker("Speed", "One value, or lower,upper mode.", "m/s", least=0.2, most=10),
]


@dataclass(frozen=True)
class FootbridgeMode:
    """Peaks at midspan as the walker keeps step with this mode. Stroke is relative to the deck."""

    mode: Annotated[str, Shown("Mode")]
    frequency: Annotated[float, Shown("Frequency and pace", "Hz")]
    modal_mass: Annotated[float, Shown("Generalised mass", "t")]
    decrement: Annotated[float, Shown("Decrement")]
    impact_ratio: Annotated[float, Shown("Impact ratio")]
    speed: Annotated[float, Shown("Speed", "m/s")]
    velocity_method_1: Annotated[float, Shown("Peak velocity, method 1", "cm/s")]
    velocity_method_2: Annotated[float, Shown("Peak velocity, method 2", "cm/s")]
    velocity_history: Annotated[float, Shown("Peak velocity, time history", "cm/s")]
    tmd_displacement: Annotated[float, Shown("TMD displacement, method 2", "cm")]
    tmd_displacement_history: Annotated[float, Shown("TMD displacement, time history", "cm")]
    stroke: Annotated[float, Shown("TMD stroke, method 2", "cm")]
    stroke_history: Annotated[float, Shown("TMD stroke, time history", "cm")]


@dataclass(frozen=True)
class FootbridgeCurves:
    time: Floats
    velocity: Floats
    stroke: Floats


@dataclass(frozen=True)
class FootbridgeDesign:
    """SI units. Comfort goes by the worst of method 2 and the time history, in either mode."""

    comfort: Annotated[str, Shown("Comfort")]
    rms_velocity: Annotated[float, Shown("RMS velocity", "cm/s")]
    bare_comfort: Annotated[str, Shown("Comfort without the TMD")]
    bare_rms_velocity: Annotated[float, Shown("RMS velocity without the TMD", "cm/s")]
    stroke: Annotated[float, Shown("Largest TMD stroke", "cm")]
    tmd: Annotated[TmdUnit, Shown("TMD")]
    modes: Annotated[tuple[FootbridgeMode, ...], Shown("A walker in step with each mode")]
    curves: dict[str, FootbridgeCurves]
    warnings: tuple[str, ...]


def _cross(
    name: str, own: Crossing, other: Crossing, model: LinearModel, impact: float
) -> tuple[FootbridgeMode, FootbridgeCurves]:
    resonant, added = own.amplitudes(other)
    time, displacement, velocity = own.history(model)
    curves = FootbridgeCurves(time, velocity[:, 0], displacement[:, 1] - displacement[:, 0])
    return FootbridgeMode(
        mode=name,
        frequency=own.omega / math.tau,
        modal_mass=own.modal_mass,
        decrement=own.decrement,
        impact_ratio=impact,
        speed=own.speed,
        velocity_method_1=own.omega * resonant,
        velocity_method_2=own.omega * (resonant + added),
        velocity_history=float(np.abs(curves.velocity).max()),
        # The TMD moves opposite ways in the two modes, so its terms subtract (12).
        tmd_displacement=abs(resonant * own.tmd_amplitude + added * other.tmd_amplitude),
        tmd_displacement_history=float(np.abs(displacement[:, 1]).max()),
        stroke=abs(resonant * (own.tmd_amplitude - 1) + added * (other.tmd_amplitude - 1)),
        stroke_history=float(np.abs(curves.stroke).max()),
    ), curves


def _doubts(name: str, own: Crossing, other: Crossing) -> list[str]:
    mode, fitted = f"the {name} mode's", "where the estimates' corrections were fitted"
    apart = SEPARATIONS[0], SEPARATIONS[-1]
    return [
        *outside(f"{mode} build-up factor x", own.build_up, 0.05, 1, fitted),
        *outside(f"{mode} distance from the other", own.separation(other), *apart, fitted),
        *outside(f"{mode} decrement", own.decrement, 0, 0.3, "where the estimates were checked"),
        *outside(f"{mode} frequency in Hz", own.omega / math.tau, 1.5, 2.3, "the pace of walking"),
    ]


@checked
def design_footbridge(
    *,
    span: _Span,
    weight_per_length: _Weight,
    frequency: _Frequency,
    mass_ratio: _MassRatio,
    bridge_decrement: _BridgeDecrement = 0.01,
    decrement: _Decrement = None,
    frequency_ratio: _Gamma = None,
    damping_ratio: _Damping = None,
    walker_weight: _WalkerWeight = 686.0,
    impact_ratio: _Impact = None,
    speed: _Speed = None,
) -> FootbridgeDesign:
    """A footbridge's TMD, and the vibration that one walker in step still causes."""
    girder, omega = weight_per_length / GRAVITY * span / 2, math.tau * frequency
    optimum = 1 / (1 + mass_ratio), math.sqrt(1.5 * mass_ratio / (1 + 3 * mass_ratio)) / 2  # 13, 14
    tuning = Tuning(mass_ratio, frequency_ratio or optimum[0], damping_ratio or optimum[1])
    tmd = build_unit(tuning, girder, 1 / frequency)
    bending = Link((1, 0), girder * omega**2, girder * omega * bridge_decrement / math.pi)
    masses = [girder, tmd.mass]
    model = LinearModel(masses, [bending, Link((-1, 1), tmd.stiffness, tmd.damping)], (1, 0))
    omegas, shapes = model.modes()
    decrements = (math.tau * model.modal_damping()).tolist()
    if decrement is not None:  # the paper's model: the undamped modes, each given this damping
        decrements = [decrement, decrement]
        modal = zip((shapes.T * masses), omegas, strict=True)
        model = replace(model, links=[Link(e, w * w, w * decrement / math.pi) for e, w in modal])

    paces = omegas / math.tau
    impacts = per_mode("impact_ratio", impact_ratio, paces)
    speeds = per_mode("speed", speed, paces)
    lower, upper = (
        Crossing(w, deck**-2, delta, damper / deck, span, v, alpha * walker_weight)
        for w, (deck, damper), delta, v, alpha in zip(
            omegas.tolist(), shapes.T.tolist(), decrements, speeds, impacts, strict=True
        )
    )
    modes, curves, warnings = [], {}, []
    for name, own, other in (("lower", lower, upper), ("upper", upper, lower)):
        mode, curves[name] = _cross(name, own, other, model, own.force / walker_weight)
        modes.append(mode)
        warnings += _doubts(name, own, other)
    shortfall = max(1 - mode.velocity_method_2 / mode.velocity_history for mode in modes)
    if shortfall > 0.15:
        cause = "" if decrement else ", as it ignores how the TMD's dashpot couples the modes"
        warnings.append(f"method 2 is {shortfall:.0%} below the time history{cause}")
    if (impact_ratio is None or speed is None) and not 1.87 < paces[0] < paces[1] < 2.09:
        warnings.append(
            f"the walker is extrapolated from paces of {PACES[0]} and {PACES[1]} Hz: give "
            f"`impact_ratio` and `speed` for {paces[0]:.3g} and {paces[1]:.3g} Hz"
        )

    force, pace_speed = (np.interp(omega, omegas, pair) for pair in (impacts, speeds))
    alone = replace(lower, omega=omega, force=force * walker_weight, speed=pace_speed)
    velocity = alone.history(LinearModel([girder], [bending._replace(ends=[1])], [1]))[2]
    bare = float(np.abs(velocity).max()) / math.sqrt(2)
    rms = max(max(m.velocity_method_2, m.velocity_history) for m in modes) / math.sqrt(2)
    stroke = max(max(m.stroke, m.stroke_history) for m in modes)
    return FootbridgeDesign(
        comfort(rms), rms, comfort(bare), bare, stroke, tmd, tuple(modes), curves, tuple(warnings)
    )
