"""Turns changes of the supervisor's numbers into events that people can read."""

from typing import Any, Literal, TypedDict, Unpack

import numpy as np

from controller.supervisor import checks, kernel
from controller.supervisor.config import Config
from controller.supervisor.states import CONTROL, FAIL_SAFE, MANUAL, STANDBY, STARTUP, STATE_NAMES

_Kind = Literal["state", "mode", "window", "zeroed", "action", "fault", "warning", "cleared"]


class _Details(TypedDict, total=False):
    axis: str
    state: str
    mode: str
    cause: str
    key: str
    recovery: str
    indices: dict[str, list[float]]
    offsets: list[float]
    action: dict[str, Any]


class Event(_Details):
    """Recordings store these as they are."""

    sample: int
    kind: _Kind


_RECOVERY = {
    checks.SELF_CLEARING: "automatic",
    checks.DEVICE_FAULT: "restart",
    checks.LATCHED: "reset",
}


class EventLog:
    def __init__(self, config: Config, model: kernel.Model, state: kernel.State) -> None:
        self._config, self._model, self._state = config, model, state
        self._fault: tuple[int, str] = (0, "")  # the worst since fail-safe began
        self._events: list[Event] = []
        self.catch_up()

    def catch_up(self) -> None:
        """Take the present state as already logged."""
        machine = self._state.machine
        self._logged = [(int(s), self._cause(s)) for s in machine.states]
        self._modes = machine.modes.tolist()
        self._active = self._state.checks.active > 0
        self._bad_offset = machine.status[kernel.BAD_OFFSET]
        self._law_count = self._state.law.samples[0]

    def causes(self) -> list[str]:
        return [cause for _, cause in self._logged]

    def drain(self) -> list[Event]:
        events, self._events = self._events, []
        return events

    def add(self, sample: int, kind: _Kind, **details: Unpack[_Details]) -> None:
        self._events.append({"sample": sample, "kind": kind, **details})

    def fault(self, sample: int, key: str, cause: str, severity: int) -> None:
        self.add(sample, "fault", key=key, cause=cause, recovery=_RECOVERY[severity])
        if severity > self._fault[0]:
            self._fault = (severity, cause)

    def log_changes(self, sample: int) -> None:
        """Log what has changed since the last call."""
        config, machine = self._config, self._state.machine
        self._checks(sample)
        self._offsets(sample)
        self._window(sample)
        if machine.states[0] != FAIL_SAFE:
            self._fault = (0, "")
        for i, axis in enumerate(config.axes):
            state, cause = machine.states[i], self._cause(machine.states[i])
            if (state, cause) != self._logged[i]:
                self.add(sample, "state", axis=axis, state=STATE_NAMES[state], cause=cause)
            if machine.modes[i] != self._modes[i]:
                self.add(sample, "mode", axis=axis, mode=config.valves.modes[machine.modes[i]])
        self.catch_up()

    def _checks(self, sample: int) -> None:
        active = self._state.checks.active > 0
        for i in np.flatnonzero(active != self._active).tolist():
            check = self._config.checks[i]
            if not active[i]:
                self.add(sample, "cleared", key=check.key)
                continue
            reading = self._config.readable(self._state.checks.reading[i], check.unit)
            cause = check.cause.replace("{value}", reading, 1)
            if check.severity == checks.WARNING:
                self.add(sample, "warning", key=check.key, cause=cause)
            else:
                self.fault(sample, check.key, cause, check.severity)

    def _offsets(self, sample: int) -> None:
        machine, channels = self._state.machine, self._config.channels
        bad = machine.status[kernel.BAD_OFFSET]
        if bad >= 0 and bad != self._bad_offset:
            channel = channels[bad]
            offset = self._config.readable(
                machine.sums[0, bad] / self._model.rules.averaging, channel.unit
            )
            limit = self._config.readable(channel.max_offset, channel.unit)
            cause = f"{channel.name} reads {offset} at rest, past its max_offset of {limit}"
            self.fault(sample, f"offset:{channel.name}", cause, checks.SELF_CLEARING)
        if self._logged[0][0] == STARTUP and machine.states[0] == STANDBY:
            self.add(sample, "zeroed", offsets=self._state.signals.offsets.tolist())

    def _window(self, sample: int) -> None:
        law, count = self._model.law, self._state.law.samples[0]
        age = count - 1 - law.window
        if count != self._law_count and age >= 0 and age % law.window_step == 0:
            indices = dict(zip(self._config.axes, self._state.law.indices.tolist(), strict=True))
            self.add(sample, "window", indices=indices)

    def _cause(self, state: int) -> str:
        moving = self._state.machine.status[kernel.MOVING]
        if state == FAIL_SAFE:
            return self._fault[1]
        if state == STARTUP and moving >= 0:
            return f"waiting for {self._config.channels[moving].name} to be still"
        return {
            STARTUP: "settling and zeroing the sensors",
            STANDBY: "shaking is below the threshold",
            CONTROL: "shaking passed the threshold",
            MANUAL: "a mode is held",
        }[state]
