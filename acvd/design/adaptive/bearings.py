"""The lower layer's four laminated rubber bearings (§5.1.2)."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Annotated

from acvd.design.forms.inputs import Input
from acvd.design.forms.tables import Shown
from controller.damper import Damper
from daq.errors import InputError
from daq.units import GRAVITY

_input = partial(Input, group="Bearings")
ShearModulus = Annotated[float, _input("Shear modulus", "Of the rubber.", "Pa")]
Thickness = Annotated[float, _input("Rubber thickness", "All the rubber in one bearing.", "m")]
Bore = Annotated[float, _input("Bore", "Diameter of the central hole.", "m", least=0)]
Diameter = Annotated[
    float | None, _input("Diameter", "Of a bearing to check; otherwise it is sized to suit.", "m")
]
LowerStroke = Annotated[float, _input("Lower stroke", "The lower layer's design stroke.", "m")]
Height = Annotated[
    float | None,
    _input("Mass height", "From the lowest bearings to the mass's centre, for loads.", "m"),
]
Spacing = Annotated[
    float | None, _input("Bearing spacing", "Side of the bearings' square, for loads.", "m")
]


@dataclass(frozen=True)
class Bearings:
    """Each of the four in the lower layer. The last three values need a height and a spacing."""

    needed_stiffness: Annotated[float, Shown("Stiffness needed", "kN/m")]
    stiffness: Annotated[float, Shown("Stiffness, G·A/H", "kN/m")]
    diameter: Annotated[float, Shown("Diameter", "mm")]
    rubber_thickness: Annotated[float, Shown("Rubber thickness", "mm")]
    upper_tiers: Annotated[float, Shown("Tiers of the same bearing in the upper layer")]
    shear_strain: Annotated[float, Shown("Shear strain at full stroke", "%")]
    total_stroke: Annotated[float, Shown("Full stroke of the mass", "m")]
    shear_force: Annotated[float, Shown("Shear force at full stroke", "kN")]
    static_load: Annotated[float, Shown("Static load", "kN")]
    static_pressure: Annotated[float, Shown("Static pressure", "MPa")]
    overturning_moment: Annotated[float | None, Shown("Overturning moment", "kN·m")]
    load_change_axis: Annotated[float | None, Shown("Load change, moving along an axis", "kN")]
    load_change_diagonal: Annotated[float | None, Shown("Load change, moving diagonally", "kN")]

    def concerns(self) -> list[str]:
        found = []
        if abs(excess := self.stiffness / self.needed_stiffness - 1) > 0.05:
            found.append(
                f"the bearings' stiffness is {excess:+.0%} off the design's, which mistunes the "
                "damper: change `bearing_diameter` or `rubber_thickness`"
            )
        if (self.load_change_diagonal or 0) > self.static_load:
            found.append(
                "a bearing goes into tension at full diagonal stroke: check what it can take, "
                "or widen `bearing_spacing`"
            )
        return found


def size_bearings(
    damper: Damper,
    shear_modulus: float,
    thickness: float,
    bore: float,
    diameter: float | None,
    lower_stroke: float,
    height: float | None,
    spacing: float | None,
) -> Bearings:
    if (height is None) != (spacing is None):
        raise InputError("the bearings' loads need both `mass_height` and `bearing_spacing`")
    needed = damper.lower_stiffness / 4
    if diameter is None:
        area = needed * thickness / shear_modulus  # (5.1.7)
        diameter = math.sqrt(4 * area / math.pi + bore**2)
    elif diameter > bore:
        area = math.pi / 4 * (diameter**2 - bore**2)
    else:
        raise InputError("`bearing_diameter` must be greater than `bearing_bore`")
    tiers = damper.lower_stiffness / damper.upper_stiffness
    total_stroke = lower_stroke * (1 + tiers)  # with the damper free, both layers carry one force
    force = damper.lower_stiffness * lower_stroke
    static = (damper.mass + damper.frame_mass) * GRAVITY / 4
    moment = along = diagonal = None
    if height is not None and spacing is not None:
        weights = GRAVITY * (damper.mass * total_stroke + damper.frame_mass * lower_stroke)
        moment = force * height + weights  # (5.1.1)
        along, diagonal = moment / (2 * spacing), moment / (math.sqrt(2) * spacing)
    return Bearings(
        needed_stiffness=needed,
        stiffness=shear_modulus * area / thickness,
        diameter=diameter,
        rubber_thickness=thickness,
        upper_tiers=tiers,
        shear_strain=lower_stroke / thickness,
        total_stroke=total_stroke,
        shear_force=force / 4,
        static_load=static,
        static_pressure=static / area,
        overturning_moment=moment,
        load_change_axis=along,
        load_change_diagonal=diagonal,
    )
