"""From dampers and settings to the arrays that the compiled predictive law works on."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from controller.damper import Damper
from controller.predictive.estimator import sway_filter
from controller.predictive.kernel import PredictiveModel, PredictiveState
from controller.predictive.plans import lasting_costs, plant_steps
from controller.predictive.settings import LEAST_STEPS, PredictiveSettings

# Times are in units of the initial period T0, so the law is the same at any time scale.
PERIODS = np.geomspace(0.8, 2.2, 14)  # the candidates
INTERVAL = 0.02  # between decisions
MEMORY = 4.0  # over which a period's misfit fades
SMOOTHING = 0.3  # keeps the misfit to the first mode's band
OBSERVER = 3.0  # bandwidth of the mass's velocity estimate, in cycles
SWITCH_GAIN = 0.15  # a switch must lower the cost-to-go by this share in each T0
FORCE_MARGIN = 0.85  # of the limit: the ground goes on shaking while a command is on its way
_GRAVITY = 9.80665


def build_predictive(
    dampers: Sequence[Damper], settings: PredictiveSettings, dt: float
) -> tuple[PredictiveModel, PredictiveState]:
    """The law for one damper per axis, at rest, for samples ``dt`` seconds apart."""
    model = _model(tuple(dampers), settings, dt)
    axes, periods, size = len(dampers), len(PERIODS), model.filters.shape[2]
    lag = round(settings.valve_lag / (model.interval * dt))
    state = PredictiveState(
        samples=np.zeros(axes, dtype=np.int64),
        mode=model.first_mode.copy(),
        period=np.zeros(axes, dtype=np.int64),
        pending=np.repeat(model.first_mode[:, None], lag + 1, axis=1),
        credit=np.ones(axes),
        mass=np.zeros((axes, 2)),
        sums=np.zeros((axes, 2)),
        estimates=np.zeros((axes, periods, size)),
        misfits=np.zeros((axes, periods, 2)),
        work=np.zeros((axes, 2, size)),
    )
    return model, state


@lru_cache(maxsize=16)
def _model(dampers: tuple[Damper, ...], settings: PredictiveSettings, dt: float) -> PredictiveModel:
    if len({len(damper.dampings) for damper in dampers}) != 1:
        raise ValueError("every axis must have the same number of modes")
    t0, mu = settings.building_period, settings.mass_ratio
    if t0 < LEAST_STEPS * dt * (1 - 1e-9):
        raise ValueError(f"the predictive law needs a period of {LEAST_STEPS * dt:g} s or more")
    samples = max(1, round(INTERVAL * t0 / dt))
    interval, periods = samples * dt, t0 * PERIODS
    plants = [[plant_steps(d, d.mass / mu, t, interval) for t in periods] for d in dampers]
    allowed = FORCE_MARGIN * settings.force_limit * _GRAVITY
    constants = [
        (d.mass, d.frame_mass, d.lower_stiffness, d.upper_stiffness, d.mass / mu, allowed * d.mass)
        for d in dampers
    ]
    return PredictiveModel(
        filters=np.array([sway_filter(period, interval) for period in periods]),
        plants=np.array(plants),
        costs=np.array([[lasting_costs(steps) for steps in axis] for axis in plants]),
        dampers=np.array(constants, dtype=np.float64),
        dampings=np.array([damper.dampings for damper in dampers], dtype=np.float64),
        first_mode=np.array([damper.shortest_mode for damper in dampers], dtype=np.int64),
        softest_mode=np.array([damper.longest_mode for damper in dampers], dtype=np.int64),
        interval=samples,
        dt=float(dt),
        observer=min(OBSERVER * math.tau / t0, 0.5 / dt),
        forgetting=math.exp(-interval / (MEMORY * t0)),
        smoothing=math.exp(-interval / (SMOOTHING * t0)),
        switch_gain=SWITCH_GAIN * interval / t0,
        allowance=settings.switch_rate * interval,
    )
