"""Response to white noise as the structure's period drifts, beside other dampers (§3.4, §3.5)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from acvd.design.adaptive.tuning import Layers
from acvd.design.core.absorbers import Tuning, spread, strokes, white_noise_rule, with_tmds
from acvd.design.core.linear import LinearModel, Link, Values
from acvd.design.forms.tables import Shown
from daq.arrays import Floats

# The structure, the lower layer's stroke, the damper's stroke, and the two together.
OUTPUTS = ((1, 0, 0), (-1, 1, 0), (0, -1, 1), (-1, 0, 1))

MeanLoss = Annotated[float, Shown("Mean RMS over ideal")]
WorstLoss = Annotated[float, Shown("Worst RMS over ideal")]


@dataclass(frozen=True)
class ModeLoss:
    modes: Annotated[int, Shown("Modes")]
    mean: MeanLoss
    worst: WorstLoss


@dataclass(frozen=True)
class Rival:
    damper: Annotated[str, Shown("Damper")]
    mean: MeanLoss
    worst: WorstLoss
    stroke: Annotated[float, Shown("Largest stroke over ideal")]
    damping_factor: Annotated[float | None, Shown("Damping factor")]


@dataclass(frozen=True)
class DriftCurves:
    """RMS under unit white-noise ground acceleration, in s^1.5, by damper or by stroke."""

    drift: Floats
    response: dict[str, Floats]
    stroke: dict[str, Floats]


def with_layers(layers: Layers, damping: Values, drift: Values) -> LinearModel:
    structure, lower, upper, _ = OUTPUTS
    links = [
        Link(structure, drift**-2),
        Link(lower, layers.lower),
        Link(upper, layers.upper, damping),
    ]
    return LinearModel([1.0, layers.frame, layers.mass], links)


def ideal(mass_ratio: float, drift: Floats) -> Floats:
    """RMS of the structure and the stroke, with a TMD that is always at its optimum."""
    tmd = Tuning(mass_ratio, *white_noise_rule(mass_ratio))
    return with_tmds([tmd]).rms(strokes(1)) * drift[..., None] ** 1.5


def stretches(edges: Sequence[float] | Floats) -> Floats:
    """A row of drifts for each mode. Handovers, where the loss is worst, are in both rows."""
    ends = np.asarray(edges)
    return np.linspace(ends[:-1], ends[1:], max(5, 30 // (len(ends) - 1)), axis=-1)


def loss(mass_ratio: float, drift: Floats, response: Floats) -> tuple[float, float]:
    """The mean (3.5.6) and worst (3.5.7) of the response over the ideal TMD's."""
    ratio = (response / ideal(mass_ratio, drift)[..., 0]).ravel()
    return float(np.trapezoid(ratio, drift.ravel()) / np.ptp(drift)), float(ratio.max())


def _stepped(layers: Layers, count: int) -> tuple[Floats, Floats]:
    drift = stretches(np.geomspace(1, layers.period_range, count + 1))  # (3.5.5)
    dampings = np.array(layers.dampings(count))[:, None]
    return drift.ravel(), with_layers(layers, dampings, drift).rms(OUTPUTS).reshape(-1, 4)


def mode_losses(layers: Layers, chosen: int) -> tuple[ModeLoss, ...]:
    losses = []
    for count in sorted({1, 2, 3, 4, 5, 6, chosen}):
        drift, rms = _stepped(layers, count)
        losses.append(ModeLoss(count, *loss(layers.mass, drift, rms[:, 0])))
    return tuple(losses)


def _passive(layers: Layers, count: int, drift: Floats) -> tuple[float, Floats]:
    """The damping factor, of the source's 1 to 4, with the least worst loss, and its RMS."""
    share = layers.mass / count
    frequency, damping = white_noise_rule(share)

    def rms(factor: Values, at: Floats) -> Floats:
        tmds = spread(Tuning(share, frequency, factor * damping), count, layers.period_range)
        return with_tmds(tmds, drift=at).rms(strokes(count))

    if count == 1:
        return 1.0, rms(1.0, drift)
    coarse, factors = np.linspace(1, layers.period_range, 7), np.arange(1.0, 5)
    worst = (rms(factors[:, None], coarse)[..., 0] / coarse**1.5).max(-1)
    factor = float(factors[worst.argmin()])
    return factor, rms(factor, drift)


def compare(layers: Layers, count: int, omega: float) -> tuple[tuple[Rival, ...], DriftCurves]:
    """The ACVD and passive TMDs of the same mass, on a structure that starts at ``omega``."""
    drift, rms = _stepped(layers, count)
    best = ideal(layers.mass, drift)
    response = {"acvd": rms[:, 0], "ideal": best[:, 0]}
    stroke = {"acvd": rms[:, 3], "ideal": best[:, 1]}
    factors: dict[str, float | None] = {"acvd": None}
    for name, units in (("single", 1), ("dual", 2), ("quad", 4)):
        factors[name], passive = _passive(layers, units, drift)
        response[name], stroke[name] = passive[:, 0], passive[:, 1:].max(-1)
    rivals = tuple(
        Rival(
            name,
            *loss(layers.mass, drift, response[name]),
            float(stroke[name].max() / best[:, 1].max()),
            factor,
        )
        for name, factor in factors.items()
    )
    stroke |= {"acvd_lower": rms[:, 1], "acvd_damper": rms[:, 2]}
    in_si = ({name: v * omega**-1.5 for name, v in group.items()} for group in (response, stroke))
    return rivals, DriftCurves(drift, *in_si)
