"""The controller and the specimen as designed, stepped together with no clock or recording.

It is the one model behind a test's prediction and a run's what-if. Sensors are ideal, nothing
trips, and the valves follow after ``Rig.valve_lag``. It reads nothing of [simulation], which says
how the simulated rig differs from the design.
"""

from collections.abc import Sequence

import numpy as np

from acvd.rig.model import Rig
from acvd.rig.supervisor import ideal_supervisor
from controller.supervisor.supervisor import Action
from daq.arrays import Codes, Floats
from daq.drive import DriveKind
from sim.building.model import Building
from sim.rig.mechanics import Mechanics
from sim.rig.specimen import SIGNALS


class ClosedLoop:
    """One axis, fed a drive in blocks of any size, a sample every ``dt``.

    ``holds`` are an experiment's (time, mode); with none, the rig's law decides. Its first window
    starts ``lead`` samples before the drive's first, or after it if that is negative. With a
    ``building``, the drive is the ground under it.
    """

    def __init__(
        self,
        rig: Rig,
        axis: str,
        dt: float,
        *,
        holds: Sequence[tuple[float, str]] = (),
        lead: int = 0,
        building: Building | None = None,
    ) -> None:
        specimen = rig.specimen_of(axis)
        self._mechanics = Mechanics(specimen, dt, building)
        self.signals = self._mechanics.signals
        self._starts = np.array([round(time / dt) for time, _ in holds])
        self._held = np.array([rig.mode_index(mode) for _, mode in holds], dtype=np.int16)
        self._first = self._held[0] if holds else specimen.damper.shortest_mode
        self._sample, self._wait = 0, max(0, -lead)
        # A sample is acquired before the command that it causes is written.
        self._pending = np.full(1 + round(rig.valve_lag / dt), self._first, dtype=np.int16)
        self._feeds_back = not holds and (rig.law.kind == "predictive" or building is not None)
        if not holds:
            self._supervisor = ideal_supervisor(rig, axis, 1 / dt)
            while not self._supervisor.healthy:
                self._control(np.zeros((1, len(SIGNALS))))
            self._supervisor.apply(Action("restart"))
            self._control(np.zeros((max(0, lead), len(SIGNALS))))

    def advance(self, drive: Floats, kind: DriveKind = "acceleration") -> tuple[Floats, Codes]:
        """The (sample, ``signals``) response, and the mode commanded at each sample."""
        # What is already on its way to the valves is as far as the specimen can run ahead.
        size = len(self._pending) if self._feeds_back else len(drive)
        blocks = [self._block(drive[i : i + size], kind) for i in range(0, len(drive), size)]
        return np.vstack([b[0] for b in blocks]), np.concatenate([b[1] for b in blocks])

    def _block(self, drive: Floats, kind: DriveKind) -> tuple[Floats, Codes]:
        count, mechanics = len(drive), self._mechanics
        if self._feeds_back:
            response = mechanics.move(drive, mechanics.dampings[self._pending[:count]], kind)
            modes = self._decide(response[:, : len(SIGNALS)])
            self._delay(modes)
            return response, modes
        measured = np.zeros((count, len(SIGNALS)))
        measured[:, SIGNALS.index("table_accel")] = drive * (kind == "acceleration")
        modes = self._decide(measured)
        return mechanics.move(drive, mechanics.dampings[self._delay(modes)], kind), modes

    def _delay(self, commanded: Codes) -> Codes:
        """The modes that the valves are in while these are commanded."""
        queue = np.concatenate([self._pending, commanded])
        self._pending = queue[len(commanded) :]
        return queue[: len(commanded)]

    def _decide(self, measured: Floats) -> Codes:
        samples = self._sample + np.arange(len(measured))
        self._sample += len(measured)
        if len(self._held):
            return self._held[np.searchsorted(self._starts[1:], samples, side="right")]
        modes = np.full(len(measured), self._first, dtype=np.int16)
        begun = samples >= self._wait
        modes[begun] = self._control(measured[begun])
        return modes

    def _control(self, measured: Floats) -> Codes:
        decisions = self._supervisor.process(measured.astype(np.float32))
        self._supervisor.events()
        return decisions[:, 1, 0]
