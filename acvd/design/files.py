"""A design as the text of a rig file or of a damper file."""

import math

from acvd.design.adaptive.specimen import Specimen, scale_down
from acvd.design.methods.acvd import AcvdDesign
from acvd.design.methods.tmd import TmdDesign
from acvd.rig.load import parse_rig
from acvd.rig.template import SPECIMEN, RigTemplate, Terminals, render_rig
from controller.damper import Damper
from controller.law.settings import LawSettings
from daq.errors import InputError
from daq.public import public
from sim.building.damper_file import damper_text
from sim.building.dampers import Tmd

_MOST_NI_MODES = 7  # their valves' feedback takes the last of the template's 32 inputs


def _hardware(design: AcvdDesign | Specimen) -> Damper:
    stiffnesses = design.lower_stiffness, design.upper_stiffness
    dampings = tuple(mode.damping for mode in design.modes)
    return Damper(design.mass, *stiffnesses, dampings, design.frame_mass)


def _relays(names: list[str]) -> dict[str, tuple[str, ...]]:
    """Mode n opens valve n. Only the last is normally open, so no power gives the softest mode."""
    last = f"v{len(names)}"
    energised = {name: (f"v{n}", last) for n, name in enumerate(names, 1)}
    return energised | {names[0]: (last,)} | {names[-1]: ()}


@public
def design_rig_text(design: AcvdDesign, *, ni: bool = False) -> str:
    """Write a rig file for a design's specimen, or for the design itself if it was not scaled.

    Args:
        design: What ``design_acvd`` returned.
        ni (default False): For NI hardware, not the simulated rig.

    Returns:
        The file's text.

    Raises:
        InputError: The design does not make a usable rig.
    """
    if ni and len(design.modes) > _MOST_NI_MODES:
        raise InputError(
            f"an NI rig file has inputs for {_MOST_NI_MODES} modes at most: lower `modes`"
        )
    specimen = design.specimen or scale_down(_hardware(design), design.period)
    # The source's window of eight periods, a new one every tenth of that, in whole samples.
    step = max(round(0.8 * specimen.building_period, 2), 0.01)
    template = RigTemplate(
        name="design",
        damper=_hardware(specimen),
        modes=_relays([mode.name for mode in specimen.modes]),
        law=LawSettings(
            specimen.building_period, 10 * step, step, 5 * step, mass_ratio=design.mass_ratio
        ),
        max_stroke=specimen.max_stroke,
        max_force=specimen.max_force,
        friction=RigTemplate.friction * specimen.mass / SPECIMEN.mass,
        rubber_frequency=1 / math.sqrt(specimen.modes[0].period * specimen.modes[-1].period),
        terminals=Terminals() if ni else None,
        table_position=len(design.modes) < _MOST_NI_MODES,
    )
    text = render_rig(template)
    parse_rig(text, "this design's rig file")
    return text


@public
def design_damper_text(design: AcvdDesign | TmdDesign) -> str:
    """Write a damper file for ``roof_damper`` or ``acvd simulate``, at full scale.

    Args:
        design: What ``design_acvd`` or ``design_tmd`` returned.

    Returns:
        The file's text.

    Raises:
        InputError: It is another kind of design.
    """
    if isinstance(design, AcvdDesign):
        return damper_text(_hardware(design))
    return damper_text([Tmd(unit.mass, unit.stiffness, unit.damping) for unit in design.units])
