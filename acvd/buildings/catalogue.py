"""Roof dampers by name, sized for a building by the rules of Nakai (2022), table 4.5.1."""

import math
from dataclasses import dataclass
from numbers import Real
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
from daq.public import public
from daq.settings import suggestion
from sim.building.builtin import steel20, steel20_tmd
from sim.building.damper_file import read_damper
from sim.building.dampers import Acvd, IdealTmd, RoofDamper, SensorNoise, Tmd
from sim.building.model import Building

NAMES = ("none", "single", "dual", "quad", "acvd", "ideal")
LAWS = ("energy", "input-energy", "predictive")
MASS_RATIO = 0.05
PERIOD_RANGE = 1.66  # the longest period that dual, quad and acvd cover, over the initial one


@public
@dataclass(frozen=True, kw_only=True)
class Control:
    """How an ACVD is controlled.

    Args:
        law (default 'energy'): Or "input-energy", or "predictive".
        period (s, default None): T0, as the controller is told it; None: the building's own.
        valve_lag (s, default 0.1): From a command to its effect.
        window (s, default None): Of the two energy laws; None: 8·T0.
        switch_rate (Hz, default 2.0): The predictive law's most switches a second, on average.
        force_limit (ratio, default 0.4): Its largest damper force, over the mass's weight.
        noise (ratio, default 1.0): Multiplies the noise of its sensors.

    Raises:
        InputError: The law is unknown, or a setting is not a number. ``roof_damper`` checks ranges.
    """

    law: Literal["energy", "input-energy", "predictive"] = "energy"
    period: float | None = None
    valve_lag: float = Acvd.valve_lag
    window: float | None = None
    switch_rate: float = PredictiveSettings.switch_rate
    force_limit: float = PredictiveSettings.force_limit
    noise: float = 1.0

    def __post_init__(self) -> None:
        if self.law not in LAWS:
            hint = suggestion(self.law, LAWS)
            raise InputError(f"`law` must be one of {', '.join(LAWS)}, not '{self.law}'{hint}")
        for name, value in vars(self).items():
            unset = value is None and name in ("period", "window")
            if name != "law" and not (unset or isinstance(value, Real)):
                raise InputError(f"`{name}` must be a number in SI units, not {value!r}")


@public
def roof_damper(
    name: str | PathLike[str],
    building: Building,
    mass_ratio: float | None = None,
    control: Control | None = None,
) -> RoofDamper:
    """Size a damper for a building, or read one from a file.

    Args:
        name: "none", "single", "dual", "quad", "acvd", "ideal", or a damper file.
        building: That it stands on.
        mass_ratio (ratio, default None): Its mass over the first modal mass; None: 0.05, or the
            published TMD for "single" on steel20. A file has its own.
        control (default None): An ACVD's controller; None: the published law.

    Returns:
        The damper, to pass to ``simulate`` or ``roof_motion``.

    Raises:
        InputError: The name is unknown, the file is wrong, or a setting is out of range.
    """
    mu = MASS_RATIO if mass_ratio is None else mass_ratio
    if not 1e-4 <= mu <= 0.5:
        raise InputError(f"`mass_ratio` must be from 0.0001 to 0.5, not {mu:g}: write 5% as 0.05")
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
            f"the damper '{name}' is not a file, nor one of {', '.join(NAMES)}"
            + suggestion(str(name), NAMES)
        )
    hardware = _layers(building, mu) if name == "acvd" else read_damper(name)
    if not isinstance(hardware, Damper):
        return hardware
    try:
        return _controlled(hardware, building, control or Control())
    except ValueError as error:
        raise InputError(f"{name} on {building.name}: {error}") from None


@public
def multiple_tmds(
    building: Building,
    mass_ratio: float,
    count: int,
    period_range: float = PERIOD_RANGE,
    damping_factor: float | None = None,
) -> tuple[Tmd, ...]:
    """Size equal TMDs at evenly spaced periods, from the building's own upwards.

    Args:
        building: That they stand on.
        mass_ratio (ratio): Their total mass over the first modal mass.
        count: How many.
        period_range (ratio, default 1.66): The longest period that they cover, over the initial
            one.
        damping_factor (ratio, default None): Multiplies the optimal damping; None: 1 for a single
            TMD, and otherwise the published 3, 2 and 1 at mass ratios of 0.02, 0.05 and 0.1.

    Returns:
        The TMDs, to pass to ``simulate`` or ``roof_motion``.

    Raises:
        InputError: A value is out of range.
    """
    if not 0 < mass_ratio < min(2 * count, math.inf) or not 0 < period_range < math.inf:
        raise InputError(
            "`count`, `mass_ratio` and `period_range` must be positive, and each TMD's own "
            "mass ratio below 2: write 5% as 0.05"
        )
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
            f"`period` must be within a factor of ten of the building's "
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
