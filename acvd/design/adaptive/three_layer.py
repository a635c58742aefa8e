"""The upper layer split in two, each half with a damper of its own (appendix 4).

The best setting locks or frees one damper and tunes the other, which is a two-layer ACVD again.
"""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from acvd.design.adaptive.drift import OUTPUTS, loss, stretches, with_layers
from acvd.design.adaptive.tuning import Layers
from acvd.design.core.linear import Values
from acvd.design.forms.tables import Shown
from daq.arrays import Floats


@dataclass(frozen=True)
class ThreeLayerMode:
    first_damper: Annotated[str, Shown("First damper")]
    damping: Annotated[float, Shown("Second damper", "kN·s/m")]
    serves_until: Annotated[float, Shown("Up to period", "s")]


@dataclass(frozen=True)
class ThreeLayerCurves:
    """The structure's RMS (s^1.5) with damping that varies continuously, at its best."""

    drift: Floats
    two_layers: Floats
    three_layers: Floats


@dataclass(frozen=True)
class ThreeLayer:
    lower_stiffness: Annotated[float, Shown("Lower stiffness", "kN/m")]
    upper_stiffness: Annotated[float, Shown("Stiffness of each upper layer", "kN/m")]
    handover: Annotated[float, Shown("Free the first damper above a drift of")]
    mean_loss: Annotated[float, Shown("Mean RMS over ideal")]
    worst_loss: Annotated[float, Shown("Worst RMS over ideal")]
    modes: Annotated[tuple[ThreeLayerMode, ...], Shown("Three layers: modes")]
    curves: ThreeLayerCurves


def _response(layers: Layers, damping: Values, drift: Floats) -> Floats:
    return with_layers(layers, damping, drift).rms(OUTPUTS[:1])[..., 0]


def _best(layers: Layers, drift: Floats) -> tuple[Floats, Floats]:
    """The optimal damping and its RMS. As σ² = A·c + B/c (3.5.1), two trials fix both."""
    trials = np.array([layers.stiffest, layers.softest / 2])
    squares = _response(layers, trials[:, None], drift) ** 2
    a, b = np.abs(np.linalg.solve(np.column_stack([trials, 1 / trials]), squares))
    return np.sqrt(b / a), (4 * a * b) ** 0.25


def three_layers(layers: Layers, count: int, structure_mass: float, omega: float) -> ThreeLayer:
    """``count`` modes with the first damper locked, and as many with it free. No frame mass."""
    half = 2 * layers.upper
    locked = replace(layers, upper=half)
    free = replace(locked, lower=1 / (1 / layers.lower + 1 / half))
    drift = np.linspace(1, layers.period_range, 41)
    when_locked, when_free, when_equal = (_best(each, drift)[1] for each in (locked, free, layers))
    gain = when_locked - when_free
    after = int(np.argmax(gain > 0))
    if gain.max() <= 0:
        handover = layers.period_range
    else:
        around = slice(max(after - 1, 0), after + 1)
        handover = float(np.interp(0, gain[around], drift[around]))

    modes, drifts, responses = [], [], []
    stages = ("locked", locked, 1.0, handover), ("free", free, handover, layers.period_range)
    for name, stage, start, stop in stages:
        if stop > start:
            edges = np.geomspace(start, stop, count + 1)
            dampings = _best(stage, np.sqrt(edges[1:] * edges[:-1]))[0]
            drifts.append(stretches(edges))
            responses.append(_response(stage, dampings[:, None], drifts[-1]))
            modes += [
                ThreeLayerMode(
                    name, float(c * structure_mass * omega), float(end / omega * np.pi * 2)
                )
                for c, end in zip(dampings, edges[1:], strict=True)
            ]
    stiffness = structure_mass * omega**2
    best = np.minimum(np.minimum(when_locked, when_free), when_equal)
    return ThreeLayer(
        layers.lower * stiffness,
        half * stiffness,
        handover,
        *loss(layers.mass, np.concatenate(drifts), np.concatenate(responses)),
        tuple(modes),
        ThreeLayerCurves(drift, when_equal * omega**-1.5, best * omega**-1.5),
    )
