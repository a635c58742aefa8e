"""Roof dampers by name, sized for a building by the rules of Nakai (2022), table 4.5.1."""

import math
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Literal

import numpy as np

from acvd.design.adaptive.tuning import shortcut_ratio, tune
from acvd.design.core.absorbers import white_noise_rule
from controller.damper import Damper, optimal_damping_ratio
from controller.law.settings import LawSettings
from controller.predictive.settings import PredictiveSettings
from daq.errors import InputError
from daq.settings import suggestion
from sim.building.builtin import steel20, steel20_tmd
from sim.building.damper_file import read_damper
from sim.building.dampers import Acvd, IdealTmd, RoofDamper, SensorNoise, Tmd
from sim.building.model import Building

NAMES = ("none", "single", "dual", "quad", "acvd", "ideal")
LAWS = ("energy", "input-energy", "predictive")
MASS_RATIO = 0.05
PERIOD_RANGE = 1.66  # the longest period that dual, quad and acvd cover, over the initial one


@dataclass(frozen=True, kw_only=True)
class Control:
    """How an ACVD is controlled. Times are in seconds; T0 is ``period``."""

    law: Literal["energy", "input-energy", "predictive"] = "energy"
    period: float | None = None  # that the controller is told; by default the building's own
    valve_lag: float = Acvd.valve_lag
    window: float | None = None  # of the published laws; by default 8·T0
    switch_rate: float = PredictiveSettings.switch_rate  # the rest are the predictive law's
    force_limit: float = PredictiveSettings.force_limit
    noise: float = 1.0  # multiplies the sensors' noise

    def __post_init__(self) -> None:
        if self.law not in LAWS:
            hint = suggestion(self.law, LAWS)
            raise InputError(f"--law must be one of {', '.join(LAWS)}, not '{self.law}'{hint}")


def roof_damper(
    name: str | PathLike[str],
    building: Building,
    mass_ratio: float | None = None,
    control: Control | None = None,
) -> RoofDamper:
    """One of NAMES, or the damper in a file. ``mass_ratio`` is of the first mode, 0.05 if unset."""
    mu = MASS_RATIO if mass_ratio is None else mass_ratio
    if not 1e-4 <= mu <= 0.5:
        raise InputError(f"--mass-ratio must be from 0.0001 to 0.5, not {mu:g}: write 5% as 0.05")
    if name == "none":
        return ()
    if name == "single" and mass_ratio is None and building == steel20():
        return (steel20_tmd(),)
    if name in ("single", "dual", "quad"):
        return multiple_tmds(building, mu, {"single": 1, "dual": 2, "quad": 4}[str(name)])
    if name == "ideal":
        return IdealTmd(*multiple_tmds(building, mu, 1))
    if name != "acvd" and not Path(name).exists():
        raise InputError(
            f"--damper: '{name}' is not a file, nor one of {', '.join(NAMES)}"
            + suggestion(str(name), NAMES)
        )
    hardware = _layers(building, mu) if name == "acvd" else read_damper(name)
    if not isinstance(hardware, Damper):
        return hardware
    try:
        return _controlled(hardware, building, control or Control())
    except ValueError as error:
        raise InputError(f"{name} on {building.name}: {error}") from None


def multiple_tmds(
    building: Building,
    mass_ratio: float,
    count: int,
    period_range: float = PERIOD_RANGE,
    damping_factor: float | None = None,
) -> tuple[Tmd, ...]:
    """Equal TMDs at evenly spaced periods, with ``damping_factor`` times the optimum damping."""
    if damping_factor is None:
        published = np.interp(math.log(mass_ratio), np.log([0.02, 0.05, 0.10]), [3, 2, 1])
        damping_factor = float(published) if count > 1 else 1.0
    frequency, damping_ratio = white_noise_rule(mass_ratio / count)
    mass = mass_ratio / count * building.modal_mass
    return tuple(
        Tmd.tuned(mass, building.period * drift / frequency, damping_factor * damping_ratio)
        for drift in np.linspace(1, period_range, count).tolist()
    )


def _layers(building: Building, mu: float) -> Damper:
    layers = tune(mu, round(shortcut_ratio(PERIOD_RANGE, mu), 2), optimal_damping_ratio(mu))
    mass, omega = building.modal_mass, math.tau / building.period
    lower, upper = (k * mass * omega**2 for k in (layers.lower, layers.upper))
    return Damper(mu * mass, lower, upper, tuple(c * mass * omega for c in layers.dampings(3)))


def _controlled(damper: Damper, building: Building, c: Control) -> Acvd:
    t0 = building.period if c.period is None else c.period
    if not 0.1 <= t0 / building.period <= 10:
        raise ValueError(
            f"--law-period must be within a factor of ten of the building's "
            f"{building.period:.3g} s, not {t0:g} s"
        )
    mu = damper.mass / building.modal_mass
    if mu >= 1:
        raise ValueError("the damper outweighs the building's first mode")
    law: LawSettings | PredictiveSettings
    if c.law == "predictive":
        law = PredictiveSettings(t0, mu, c.valve_lag, c.switch_rate, c.force_limit)
    else:
        window = 8 * t0 if c.window is None else c.window
        law = LawSettings(t0, window, 0.8 * t0, 4 * t0, c.law, mu)
    return Acvd(damper, law, c.valve_lag, SensorNoise().times(c.noise))
