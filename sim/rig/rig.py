"""The whole simulated rig, with no clock: relays and a motion in, volts out."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from daq.arrays import Floats, Volts
from daq.drive import DriveKind
from sim.rig import specimen
from sim.rig.building import ROOF_SIGNALS
from sim.rig.mechanics import Mechanics
from sim.rig.sensors import Sensors
from sim.rig.settings import Fault, Setup
from sim.rig.valves import Valves

_BACK_PRESSURE = 0.2e6  # Pa, in the unloaded chamber
_QUANTITIES = (*specimen.SIGNALS, *ROOF_SIGNALS, "pressure_1", "pressure_2")
_FORCE = specimen.SIGNALS.index("damper_force")


def measurable(axes: Iterable[str]) -> list[str]:
    """What a channel's ``measures`` may name."""
    return [f"{quantity}_{axis}" for axis in axes for quantity in _QUANTITIES]


class SimulatedRig:
    def __init__(self, setup: Setup, rate: float) -> None:
        self.rate = rate
        self.sample = 0
        self.valves = Valves(setup, rate)
        self._setup = setup
        self._sensors = Sensors(setup.wiring.channels, setup.simulation)
        building = setup.simulation.building
        self._axes = [
            Mechanics(built, 1 / rate, building.under(built) if building else None)
            for built in setup.specimens.values()
        ]
        self._motions = 0
        self._faults: list[tuple[float, float, Fault]] = []  # first sample, end, fault
        for fault in setup.simulation.faults:
            if fault.at is None:
                self.inject(fault)

        # True values are laid out as: each axis's quantities, each relay's voltage, a zero.
        signals = measurable(setup.specimens)
        self._first_relay = len(signals)
        self._on_volts = np.zeros(len(setup.wiring.relay_lines))
        sources = []
        for name, channel in setup.wiring.channels.items():
            if name in setup.feedback:
                relay, self._on_volts[setup.feedback[name][0]] = setup.feedback[name]
                sources.append(self._first_relay + relay)
            else:
                signal = channel.measures or name
                sources.append(signals.index(signal) if signal in signals else -1)
        self._sources = np.array(sources)

    def write(self, relays: Sequence[bool]) -> None:
        self.valves.command(relays, self.sample)

    def inject(self, fault: Fault) -> None:
        """Start a fault ``fault.at`` seconds from now."""
        first = self.sample + round((fault.at or 0) * self.rate)
        length = math.inf if fault.duration is None else max(1, round(fault.duration * self.rate))
        self._faults.append((first, first + length, fault))

    def clear_faults(self) -> None:
        self._faults.clear()

    def begin_motion(self) -> None:
        """The next sample is a motion's first."""
        self._motions += 1
        for mechanics in self._axes:
            mechanics.renew_building()
        self._sensors.reseed(self._motions)
        for fault in self._setup.simulation.faults:
            if fault.at is not None:
                self.inject(fault)

    def advance(self, drive: Floats, kind: DriveKind = "acceleration") -> Volts:
        """One sample of every channel for each (sample, axis) row of ``drive``."""
        edges = [edge for *ends, _ in self._faults for edge in ends if edge > self.sample]
        faults = [fault for first, end, fault in self._faults if first <= self.sample < end]
        relays = list(self._setup.wiring.relay_lines)
        stuck = frozenset(relays.index(f.target) for f in faults if f.kind == "stuck-valve")
        edges.append(self.valves.settle(self.sample, stuck))
        count = int(min(len(drive), min(edges) - self.sample))

        truth = self._move(drive[:count], kind)
        volts = self._sensors.measure(truth, (f for f in faults if f.kind != "stuck-valve"))
        self.sample += count
        if count < len(drive):
            return np.vstack([volts, self.advance(drive[count:], kind)])
        return volts

    def _move(self, drive: Floats, kind: DriveKind) -> Floats:
        count, width = len(drive), len(_QUANTITIES)
        truth = np.zeros((count, self._first_relay + len(self._on_volts) + 1))
        for axis, mechanics in enumerate(self._axes):
            dampings = np.full(count, self.valves.dampings[axis])
            response = mechanics.move(drive[:, axis], dampings, kind)
            truth[:, axis * width : axis * width + response.shape[1]] = response
        pressure = truth[:, _FORCE : self._first_relay : width] / self._setup.piston_area
        chamber_1 = np.maximum(pressure, 0) + _BACK_PRESSURE
        truth[:, width - 2 : self._first_relay : width] = chamber_1
        truth[:, width - 1 : self._first_relay : width] = chamber_1 - pressure
        truth[:, self._first_relay : -1] = self._on_volts * self.valves.applied
        return truth[:, self._sources]
