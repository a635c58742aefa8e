"""What follows when a sensor fails. The order of these checks is part of the run format."""

import math
from collections.abc import Iterator
from functools import partial

from acvd.rig import twins
from acvd.rig.model import Rig
from controller.predictive.settings import INPUTS
from controller.supervisor import checks
from controller.supervisor.checks import Check
from controller.supervisor.screen import flaws
from controller.supervisor.screen.build import dropout_samples

_BLIND_FOR = 0.02  # s that a limit or the law may go without an input, and at least two samples
_KEYS = {
    flaws.NOT_FINITE: "nan",
    flaws.SATURATED: "saturated",
    flaws.STUCK: "stuck",
    flaws.APART: "jumped",
    flaws.UNZEROED: "unzeroed",
}


def screened(rig: Rig, rate: float) -> Iterator[Check]:
    """Each channel's flaws; the pairs that they end; the limits left with nothing to judge."""
    number = {name: i for i, name in enumerate(rig.channels)}
    pairs, covered = twins.twins(rig), twins.covered(rig)
    blind, dropout = max(2, math.floor(_BLIND_FOR * rate)), dropout_samples(rate) + 1
    trips = [s for s in rig.limits if rig.level(s, "trip") and not twins.compares_twins(rig, s)]
    inputs = ["table_accel", *(INPUTS if rig.law.kind == "predictive" else ())]
    needed = twins.sources(rig, [*trips, *(f"{q}_{axis}" for q in inputs for axis in rig.axes)])
    for name, channel in rig.channels.items():
        alone = name not in covered
        severity = checks.SELF_CLEARING if channel.critical and alone else checks.WARNING
        wait = (blind if name in needed else dropout) / rate
        for flaw, key in _KEYS.items():
            if not alone or flaw in (flaws.NOT_FINITE, flaws.SATURATED, flaws.STUCK):
                cause = f"{name} {flaws.WORDS[flaw]}"
                cause += "" if alone else f"; its twin is {pairs[name]}"
                duration = 0 if flaw == flaws.STUCK else wait if alone else dropout / rate
                yield Check(
                    f"{key}:{name}", cause, checks.FLAWED, number[name], severity, duration,
                    flaw=flaw, unit=channel.unit,
                )  # fmt: skip
    critical = [name for name in covered if rig.channels[name].critical]
    for pair in dict.fromkeys(tuple(n for n in critical if n in (c, pairs[c])) for c in critical):
        yield Check(
            f"failed:{'+'.join(pair)}", "{flaws}", checks.UNCOVERED, number[pair[0]],
            checks.SELF_CLEARING, (blind if pair[0] in needed else dropout) / rate,
            sources=[number[name] for name in pair],
        )  # fmt: skip
    for signal in trips:
        used = twins.sources(rig, [signal])
        if not all(rig.channels[name].critical for name in used):  # or a check above trips
            yield Check(
                f"lost:{signal}", f"the limit on {signal} has lost its input: {{flaws}}",
                checks.LOST, rig.calibration.names.index(signal), checks.SELF_CLEARING,
                blind / rate, sources=[number[name] for name in used],
            )  # fmt: skip


def of_version_1(rig: Rig, noiseless: bool) -> Iterator[Check]:
    """Old runs were decided by these, so they never change."""
    for signal, (name, channel) in enumerate(rig.channels.items()):
        severity = checks.SELF_CLEARING if channel.critical else checks.WARNING
        check = partial(Check, signal=signal, severity=severity, unit=channel.unit)
        low, high = channel.usable_volts
        yield check(f"nan:{name}", f"{name} is not a number (NaN)", checks.NOT_FINITE)
        cause = f"{name} is saturated at {{value}}"
        yield check(f"saturated:{name}", cause, checks.SATURATED, duration=0.02, low=low, high=high)
        if channel.stuck_time and not noiseless:
            cause = f"{name} is stuck at {{value}}"
            yield check(f"stuck:{name}", cause, checks.STUCK, duration=channel.stuck_time)
