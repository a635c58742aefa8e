"""An experiment, ready to be played."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from daq.drive import Drive


@dataclass(frozen=True)
class Experiment:
    kind: str
    title: str
    drive: Drive  # at the rig's acquisition rate or any other; one column for each axis
    # (time, mode) in order: from then on every axis holds that mode. A hold at time zero is
    # applied early enough for the valves to follow. With none, control is automatic.
    holds: tuple[tuple[float, str], ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)  # JSON, kept in the run's manifest
    speed: float = 1.0  # of a simulated clock; infinite: flat out
    triggered: bool = False  # wait for the table's own controller, even if the device could play
    rest: float = 0.0  # s to wait beforehand, in a plan
    label: str = ""  # names its run's folder in a plan or a service; default: the kind
    without_ends: Drive | None = None  # if it was given any: what a smaller scale would start from
