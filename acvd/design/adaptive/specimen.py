"""A design scaled down for the shake table (§5.2.1)."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Annotated

import numpy as np

from acvd.design.adaptive.tuning import oscillator
from acvd.design.core.linear import LinearModel, Link
from acvd.design.forms.inputs import Input
from acvd.design.forms.tables import Shown
from controller.damper import Damper

_input = partial(Input, group="Specimen")
Mass = Annotated[
    float | None, _input("Specimen mass", "Scale the design to this moving mass.", "kg")
]
TimeScale = Annotated[
    float | None,
    _input("Time scale", "The specimen's periods over the design's.", least=0.01, most=10),
]
Stroke = Annotated[
    float | None, _input("Rated stroke", "Of the specimen's damper; otherwise estimated.", "m")
]
Force = Annotated[
    float | None, _input("Rated force", "Of the specimen's damper; otherwise estimated.", "N")
]

# The published specimen, made for a period of 1.25 s, is rated for resonance at about 0.5 m/s².
# Half as much again leaves room for the higher damping of other designs in an earthquake.
_RATED_SINE, _RATED_PERIOD = 0.75, 1.25
_SHORTEST_PERIOD = 0.5


@dataclass(frozen=True)
class SpecimenMode:
    name: Annotated[str, Shown("Mode")]
    damping: Annotated[float, Shown("Damping", "kN·s/m")]
    period: Annotated[float, Shown("Period", "s")]


@dataclass(frozen=True)
class Specimen:
    mass: Annotated[float, Shown("Mass", "t")]
    frame_mass: Annotated[float, Shown("Frame mass", "t")]
    time_scale: Annotated[float, Shown("Time scale")]
    building_period: Annotated[float, Shown("Structure's initial period", "s")]
    lower_stiffness: Annotated[float, Shown("Lower stiffness", "kN/m")]
    upper_stiffness: Annotated[float, Shown("Upper stiffness", "kN/m")]
    max_stroke: Annotated[float, Shown("Damper's rated stroke", "mm")]
    max_force: Annotated[float, Shown("Damper's rated force", "kN")]
    modes: Annotated[tuple[SpecimenMode, ...], Shown("Specimen: modes")]

    def concerns(self) -> list[str]:
        if self.building_period >= _SHORTEST_PERIOD:
            return []
        return [
            f"the specimen's period of {self.building_period:.3g} s is short for 100 Hz control "
            f"and 0.1 s valves: raise `time_scale` for {_SHORTEST_PERIOD} s or more"
        ]


def mode_name(mode: int) -> str:
    return chr(ord("A") + mode)


def resonant_demand(damper: Damper) -> tuple[float, float]:
    """The damper's greatest steady stroke and force in any mode, for a sine of 1 m/s²."""
    dampings = np.array(damper.dampings)
    links = [Link((1, 0), damper.lower_stiffness), Link((-1, 1), damper.upper_stiffness, dampings)]
    model = LinearModel([damper.frame_mass, damper.mass], links)
    omegas = math.sqrt(damper.lower_stiffness / damper.mass) * np.geomspace(0.05, 1.5, 600)
    strokes = np.abs(model.frequency_response((-1, 1), omegas))
    return float(strokes.max()), float((dampings[:, None] * omegas * strokes).max())


def scale_down(
    damper: Damper,
    period: float,
    mass: float | None = None,
    time_scale: float | None = None,
    max_stroke: float | None = None,
    max_force: float | None = None,
) -> Specimen:
    """Every period is multiplied by ``time_scale``, and every damping ratio is kept."""
    mass, time_scale = mass or damper.mass, time_scale or 1.0
    share = mass / damper.mass
    small = Damper(
        mass,
        damper.lower_stiffness * share / time_scale**2,
        damper.upper_stiffness * share / time_scale**2,
        tuple(c * share / time_scale for c in damper.dampings),
        damper.frame_mass * share,
    )
    # An earthquake's response spectrum rises as 1/T towards short periods, then levels off.
    sine = _RATED_SINE * min(max(_RATED_PERIOD / (period * time_scale), 1), 3)
    stroke, force = (float(f"{sine * demand:.2g}") for demand in resonant_demand(small))
    return Specimen(
        mass=mass,
        frame_mass=small.frame_mass,
        time_scale=time_scale,
        building_period=period * time_scale,
        lower_stiffness=small.lower_stiffness,
        upper_stiffness=small.upper_stiffness,
        max_stroke=max_stroke or stroke,
        max_force=max_force or force,
        modes=tuple(
            SpecimenMode(mode_name(i), c, oscillator(small, i)[0])
            for i, c in enumerate(small.dampings)
        ),
    )
