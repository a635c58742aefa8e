"""A supervisor in a closed loop with the simulated rig."""

import numpy as np

from acvd.rig.load import load_rig
from acvd.rig.supervisor import build_supervisor
from controller.supervisor.states import STATE_NAMES
from controller.supervisor.supervisor import Action
from sim.rig.rig import SimulatedRig
from tests.support.ni import changed

RIG = load_rig()


class Bench:
    def __init__(self, changes=None, rate=100.0):
        self.rig = changed(RIG, changes) if changes else RIG
        self.plant = SimulatedRig(self.rig.setup(), rate)
        self.supervisor = build_supervisor(self.rig, rate, True)
        self.volts, self.decisions, self.events, self.rate = [], [], [], rate

    def run(self, seconds, amplitude=0.0, frequency=0.45):
        time = np.arange(round(seconds * self.rate)) / self.rate
        accel = amplitude * np.sin(2 * np.pi * frequency * time)
        for block in np.array_split(np.c_[accel, 0 * accel], round(seconds * 20)):
            self.volts.append(self.plant.advance(block))
            self.decisions.append(self.supervisor.process(self.volts[-1]))
            self.plant.write(self.supervisor.relays)
        self.events += self.supervisor.events()
        return self

    def ready(self):
        self.run(4).supervisor.apply(Action("restart"))
        return self

    @property
    def x(self):
        state, mode = self.decisions[-1][-1, :, 0]
        return STATE_NAMES[state], self.rig.valves.modes[mode]

    @property
    def safe(self):
        supervisor = self.supervisor
        return supervisor.failed and not any(supervisor.relays) and not supervisor.healthy

    def faults(self):
        return [event["cause"] for event in self.events if event["kind"] == "fault"]

    def alarms(self):
        return [event["key"] for event in self.events if event["kind"] in ("fault", "warning")]
