"""The controller and the specimen model of one axis, with ideal sensors and no limits."""

from dataclasses import replace

import numpy as np

from acvd.rig.consistency import KNOWN_UNITS
from acvd.rig.model import Rig
from acvd.rig.signal_rig import signal_rig
from acvd.rig.supervisor import build_supervisor
from acvd.validation.cases import Case
from controller.supervisor.supervisor import Action, Supervisor
from daq.arrays import Codes, Floats
from sim.rig.specimen import SIGNALS, STATE_SIZE, respond


class ClosedLoop:
    """The first window starts ``lead`` samples before the first that it is given, or after."""

    def __init__(self, rig: Rig, axis: str, case: Case, dt: float, lead: int) -> None:
        units = {f"{quantity}_{axis}": KNOWN_UNITS[quantity] for quantity in SIGNALS}
        ideal = signal_rig(rig, units, 1 / dt, f"--case '{case.name}'", case.law)
        config = build_supervisor(ideal, 1 / dt, simulated=True).config
        self._supervisor = Supervisor(replace(config, checks=(), settling=0, offset_time=0))
        self._specimen, self._dt, self._state = rig.specimen_of(axis), dt, np.zeros(STATE_SIZE)
        self._dampings = np.array(self._specimen.damper.dampings)
        self._measures = ideal.law.kind == "predictive" and case.mode is None
        while not self._supervisor.healthy:
            self._decide(np.zeros((1, len(SIGNALS))))
        self._supervisor.apply(Action("restart"))
        first = self._specimen.damper.shortest_mode
        if case.mode is not None:
            self._supervisor.apply(Action("hold", mode=case.mode))
            first = rig.mode_index(case.mode)
        self._decide(np.zeros((max(0, lead), len(SIGNALS))))
        self._first, self._wait = first, max(0, -lead)
        # A command acts from the next sample, plus half the switching time.
        delay = 1 + round(rig.specimen.switching_time / 2 / dt)
        self._pending = np.full(delay, first, dtype=np.int16)

    def advance(self, accel: Floats) -> tuple[Floats, Codes]:
        """The (sample, SIGNALS) response to table acceleration, and the commanded modes."""
        # What is already on its way to the valves is as far as the specimen can run ahead.
        size = len(self._pending) if self._measures else len(accel)
        blocks = [self._block(accel[i : i + size]) for i in range(0, len(accel), size)]
        return np.vstack([b[0] for b in blocks]), np.concatenate([b[1] for b in blocks])

    def _block(self, accel: Floats) -> tuple[Floats, Codes]:
        count = len(accel)
        if self._measures:
            response = self._respond(accel, self._pending[:count])
        else:
            response = np.zeros((count, len(SIGNALS)))
            response[:, SIGNALS.index("table_accel")] = accel
        waiting, self._wait = min(count, self._wait), max(0, self._wait - count)
        modes = np.full(count, self._first, dtype=np.int16)
        modes[waiting:] = self._decide(response[waiting:])
        applied, self._pending = np.split(np.concatenate([self._pending, modes]), [count])
        return response if self._measures else self._respond(accel, applied), modes

    def _respond(self, accel: Floats, modes: Codes) -> Floats:
        return respond(self._specimen, accel, self._dampings[modes], self._dt, self._state)

    def _decide(self, signals: Floats) -> Codes:
        decisions = self._supervisor.process(signals.astype(np.float32))
        self._supervisor.events()
        return decisions[:, 1, 0]
