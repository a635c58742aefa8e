"""A rig's supervisor. The live loop, replay and the closed loop all build it here."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from acvd.rig.model import Rig
from controller.predictive.settings import INPUTS, PredictiveSettings
from controller.supervisor import checks
from controller.supervisor.checks import Check
from controller.supervisor.config import Config, Input
from controller.supervisor.supervisor import Supervisor
from daq.arrays import Floats
from daq.display import readable
from daq.units import GRAVITY
from sim.rig.specimen import SIGNALS

_SATURATED_FOR = 0.02  # s


def build_supervisor(rig: Rig, rate: float, simulated: bool) -> Supervisor:
    """``rate`` is the acquisition rate that the device really runs at."""
    # Recordings store the checks' state by position, so their order is part of that format.
    watched = [*_sensor_checks(rig, simulated), *_limit_checks(rig), *_valve_checks(rig)]
    inputs = []
    for name, channel in rig.channels.items():
        entry = Input(name, channel.unit, channel.gain, channel.bias)
        if channel.max_offset is not None:
            noise = channel.max_noise or math.inf
            entry = replace(entry, max_offset=channel.max_offset, max_noise=noise)
        inputs.append(entry)
    names, weights = rig.calibration.names, rig.calibration.weights
    return Supervisor(_config(rig, rate, list(rig.axes), inputs, names, weights, watched))


def ideal_supervisor(rig: Rig, axis: str, rate: float) -> Supervisor:
    """For one axis of a model: it reads the specimen's SIGNALS exactly, and nothing trips it."""
    names = [f"{quantity}_{axis}" for quantity in SIGNALS]
    inputs = [Input(name, "", 1.0, 0.0) for name in names]
    config = _config(rig, rate, [axis], inputs, names, np.eye(len(names)), ())
    return Supervisor(replace(config, settling=0, offset_time=0))


def _config(
    rig: Rig,
    rate: float,
    axes: Sequence[str],
    channels: Sequence[Input],
    signals: Sequence[str],
    weights: Floats,
    watched: Sequence[Check],
) -> Config:
    s = rig.supervisor
    return Config(
        sample_rate=rate,
        control_rate=min(rig.rates.control, rate),
        channels=channels,
        weights=weights,
        checks=watched,
        axes=tuple(axes),
        inputs=[signals.index(f"table_accel_{axis}") for axis in axes],
        dampers=[rig.specimen_of(axis).damper for axis in axes],
        law=rig.law.settings(),
        valves=rig.valves,
        threshold=s.threshold,
        standby_after=s.standby_after,
        settling=s.settling,
        offset_time=s.offset_time,
        recovery_wait=s.recovery_wait,
        restart_wait=s.restart_wait,
        readable=readable,
        predictive=_predictive(rig),
        predictive_inputs=[
            [signals.index(f"{quantity}_{axis}") for quantity in INPUTS]
            for axis in (axes if rig.law.kind == "predictive" else ())
        ],
    )


def _predictive(rig: Rig) -> PredictiveSettings | None:
    """The law stiffens the damper at speed, so it is kept under the rig's own force levels too."""
    settings = rig.law.predictive()
    if settings is None:
        return None
    shares = [settings.force_limit]
    for axis, damper in zip(rig.axes, rig.dampers(), strict=True):
        name = f"damper_force_{axis}"
        if level := rig.level(name, "warning") or rig.level(name, "trip"):
            shares.append(level / (damper.mass * GRAVITY))
    return replace(settings, force_limit=min(shares))


def _sensor_checks(rig: Rig, simulated: bool) -> Iterator[Check]:
    noiseless = simulated and rig.simulation.noise == 0  # then a sensor at rest is constant
    for signal, (name, channel) in enumerate(rig.channels.items()):
        severity = checks.SELF_CLEARING if channel.critical else checks.WARNING
        check = partial(Check, signal=signal, severity=severity, unit=channel.unit)
        low, high = channel.usable_volts
        yield check(f"nan:{name}", f"{name} is not a number (NaN)", checks.NOT_FINITE)
        cause = f"{name} is saturated at {{value}}"
        yield check(
            f"saturated:{name}",
            cause,
            checks.SATURATED,
            duration=_SATURATED_FOR,
            low=low,
            high=high,
        )
        if channel.stuck_time and not noiseless:
            cause = f"{name} is stuck at {{value}}"
            yield check(f"stuck:{name}", cause, checks.STUCK, duration=channel.stuck_time)


def _limit_checks(rig: Rig) -> Iterator[Check]:
    for name, limit in rig.limits.items():
        signal, unit = rig.calibration.names.index(name), rig.calibration.units[name]
        trip = checks.LATCHED if limit.reset == "operator" else checks.SELF_CLEARING
        for kind, severity, level in (
            ("warning", checks.WARNING, rig.level(name, "warning")),
            ("trip", trip, rig.level(name, "trip")),
        ):
            if level is not None:
                cause = (
                    f"{name} reached {{value}}, past its {kind} level of {readable(level, unit)}"
                )
                cause += f": {limit.note}" if limit.note else ""
                yield Check(
                    f"{kind}:{name}", cause, checks.LIMIT, signal, severity, limit.duration,
                    high=level, unit=unit,
                )  # fmt: skip


def _valve_checks(rig: Rig) -> Iterator[Check]:
    for number, (name, relay) in enumerate(rig.relays.items()):
        if relay.feedback:
            yield Check(
                key=f"valve:{name}",
                cause=f"valve {name} does not follow its command: {relay.feedback} reads {{value}}",
                kind=checks.VALVE,
                signal=rig.calibration.names.index(relay.feedback),
                severity=checks.LATCHED,
                duration=rig.supervisor.valve_timeout,
                high=relay.on_voltage / 2,
                relay=number,
                unit="V",
            )
