"""The commented rig file that ``acvd init`` and ``acvd design`` write."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.resources import files

import jinja2

from controller.damper import Damper
from controller.law.settings import LawSettings

# The shake-table specimen of Nakai (2022), §5.2.
SPECIMEN = Damper(41.6e3, 981.2e3, 490.6e3, (587e3, 235e3, 94e3), frame_mass=4.09e3)
_MODES = {"A": ("v3",), "C": ("v2", "v3"), "D": ()}


@dataclass(frozen=True)
class Terminals:
    """An NI device's channels and lines, handed out in order."""

    inputs: tuple[str, ...] = tuple(f"Dev1/ai{n + n // 8 * 8}" for n in range(32))  # differential
    lines: tuple[str, ...] = tuple(f"Dev1/port0/line{n}" for n in range(32))
    outputs: tuple[str, ...] = ("Dev1/ao0", "Dev1/ao1")


@dataclass(frozen=True)
class RigTemplate:
    """What varies between generated rig files. Sensor ranges and limits follow the ratings."""

    name: str = "specimen"
    damper: Damper = SPECIMEN
    modes: Mapping[str, tuple[str, ...]] = field(default_factory=_MODES.copy)  # energised relays
    law: LawSettings = field(default_factory=LawSettings)
    max_stroke: float = 0.120
    max_force: float = 75e3
    friction: float = 500.0
    rubber_frequency: float = 0.57
    axes: tuple[str, ...] = ("x", "y")
    terminals: Terminals | None = None  # set: an NI rig


def render_rig(template: RigTemplate | None = None) -> str:
    template = template or RigTemplate()
    source = files("acvd.rig").joinpath("rig.toml.jinja").read_text(encoding="utf-8")
    environment = jinja2.Environment(
        trim_blocks=True, keep_trailing_newline=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["n"] = lambda value, digits=6: f"{float(f'{value:.{digits}g}'):.12g}"
    terminals = template.terminals or Terminals()
    return environment.from_string(source).render(
        t=template,
        ni=template.terminals is not None,
        relays=sorted(set(itertools.chain(*template.modes.values()))),
        next_input=iter(terminals.inputs).__next__,
        next_line=iter(terminals.lines).__next__,
        next_output=iter(terminals.outputs).__next__,
    )
