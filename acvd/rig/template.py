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


def _differential(device: str, count: int) -> tuple[str, ...]:
    return tuple(f"{device}/ai{n + n // 8 * 8}" for n in range(count))


@dataclass(frozen=True)
class Terminals:
    """An NI device's channels and lines, handed out in order. By default, an X Series card's."""

    inputs: tuple[str, ...] = _differential("Dev1", 32)
    lines: tuple[str, ...] = tuple(f"Dev1/port{n // 8}/line{n % 8}" for n in range(22))
    outputs: tuple[str, ...] = ("Dev1/ao0", "Dev1/ao1")
    stop_line: str = "Dev1/port2/line7"
    heartbeat_line: str = "Dev1/port2/line6"
    has_watchdog: bool = True
    table_inputs: tuple[str, ...] = ()  # an NI 9234's, for the table's accelerometers


# By the emulator's profile.
TERMINALS = {
    "x-series": Terminals(),
    "cdaq": Terminals(
        inputs=_differential("cDAQ1Mod2", 16) + _differential("cDAQ1Mod3", 16),
        lines=tuple(f"cDAQ1Mod4/port0/line{n}" for n in range(31)),
        outputs=("cDAQ1Mod5/ao0", "cDAQ1Mod5/ao1"),
        stop_line="cDAQ1Mod6/port0/line0",
        heartbeat_line="cDAQ1Mod4/port0/line31",
        table_inputs=tuple(f"cDAQ1Mod1/ai{n}" for n in range(4)),
    ),
    "no-watchdog": Terminals(has_watchdog=False),
}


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
    table_position: bool = True  # whether an NI rig measures it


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
        next_table_input=iter(terminals.table_inputs).__next__,
        next_line=iter(terminals.lines).__next__,
        next_output=iter(terminals.outputs).__next__,
    )
