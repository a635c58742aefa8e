"""An experiment as the control process plays it."""

from dataclasses import dataclass

from daq.drive import Drive


@dataclass(frozen=True)
class Trigger:
    signals: tuple[int, ...]
    level: float
    at: float  # s into the drive signal at which it passes the level


@dataclass(frozen=True)
class Program:
    """Times are in seconds."""

    source: Drive | Trigger
    duration: float
    holds: tuple[tuple[float, str], ...] = ()
    rest: float = 0.0
    tail: float = 0.0
    speed: float = 1.0
    start_up_timeout: float = 0.0  # for start-up to pass
