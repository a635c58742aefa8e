"""The response of a building to one ground motion."""

import math

import numpy as np

from controller.compiled import Floats
from controller.law.build import build_law
from controller.law.settings import LawSettings
from controller.predictive.build import build_predictive
from daq.errors import InputError
from daq.public import public
from sim.building import loop
from sim.building.dampers import Acvd, IdealTmd, RoofDamper
from sim.building.frame import INPUT, KINETIC, STOREYS, VISCOUS, Frame, build_frame
from sim.building.model import Building
from sim.building.response import Energy, Profiles, Response
from sim.building.roof import build_units, held_energy
from sim.building.takeda import Records
from sim.motions.motion import Motion

CONTROL_PERIOD = 0.01
_THRESHOLD = 6.0  # times the accelerometer's noise: the predictive law waits for such shaking
_MOST_STEPS = 50_000_000


@public
def simulate(
    building: Building, motion: Motion, damper: RoofDamper = (), *, step: float | None = None
) -> Response:
    """Shake a building from rest. The ground acceleration is linear between its samples.

    Args:
        building: What is shaken.
        motion: The ground's.
        damper (default ()): What ``roof_damper`` returns, or a tuple of Tmd; (): none.
        step (s, default None): The longest integration step; None: the least of 0.01 s, the
            motion's own step and a 250th of the period.

    Returns:
        The response, in SI units: ``roof_peak``, ``roof_rms``, ``stroke_peak``, ``force_peak``,
        ``final_period``, ``switches``, ``profiles`` by storey, ``energy``, and the histories
        ``time``, ``roof_disp``, ``roof_accel``, ``stroke``, ``force``, ``period`` and ``modes``.

    Raises:
        InputError: There would be too many steps, the controller does not suit the building, or the
            response overflows.
    """
    if step is None:
        step = min(max(motion.dt, 0.001), building.period / 250)
    if not 0 < step < math.inf:
        raise InputError("the integration step must be positive")
    substeps = max(1, math.ceil(CONTROL_PERIOD / step - 0.01))
    samples = math.floor(motion.duration / CONTROL_PERIOD + 1e-6) + 1
    if samples * substeps > _MOST_STEPS:
        raise InputError(
            f"{motion.name}: {motion.duration:g} s in steps of {step:.3g} s is too many steps; "
            "check the motion's time step and the building's units"
        )
    dt = CONTROL_PERIOD / substeps
    ground = np.interp(np.arange((samples - 1) * substeps + 1) * dt, motion.time, motion.accel)
    history, modes = np.zeros((5, samples)), np.zeros(samples, dtype=np.int64)
    run = loop.Run(ground, _rms_weights(ground, substeps), history, modes, substeps)
    frame, units = build_frame(building, dt), build_units(damper)
    if isinstance(damper, Acvd):
        try:
            _run_acvd(frame, units, run, damper)
        except ValueError as error:
            raise InputError(f"{building.name}, controlled at 100 Hz: {error}") from None
    else:
        if isinstance(damper, IdealTmd):
            units["tuning"] = math.tau / damper.initial.period * building.period
        loop.run_passive(frame, units, run, isinstance(damper, IdealTmd))
    if not np.isfinite(frame.energy).all():
        raise InputError(f"{motion.name}: the response overflowed; check its unit and scale")
    return _response(frame, units, run, switching=isinstance(damper, Acvd))


def _rms_weights(ground: Floats, substeps: int) -> Floats:
    power = np.cumsum((ground / (np.abs(ground).max() or 1.0)) ** 2)[::substeps]
    first, last = np.searchsorted(power, [0.01 * power[-1], 0.99 * power[-1]])
    weights = np.zeros(len(power))
    weights[first : last + 1] = 1 / (last + 1 - first)
    return weights


def _run_acvd(frame: Frame, units: Records, run: loop.Run, acvd: Acvd) -> None:
    dampings = np.array(acvd.damper.dampings, dtype=np.float64)
    lag = round(acvd.valve_lag / CONTROL_PERIOD)
    if isinstance(acvd.law, LawSettings):
        law = build_law([acvd.damper], acvd.law, CONTROL_PERIOD)
        loop.run_published(frame, units, run, loop.Valves(dampings, np.zeros((0, 4)), lag), *law)
    else:
        noise = np.random.default_rng(acvd.noise.seed).standard_normal((len(run.modes), 4))
        noise *= acvd.noise.levels(acvd.damper.mass)
        valves = loop.Valves(dampings, noise, lag, _THRESHOLD * acvd.noise.accel)
        predictive = build_predictive([acvd.damper], acvd.law, CONTROL_PERIOD)
        loop.run_predictive(frame, units, run, valves, *predictive)


def _response(frame: Frame, units: Records, run: loop.Run, switching: bool) -> Response:
    floors, energy, history = frame.floors, frame.energy, run.history
    last_relative_accel = history[loop.ROOF_ACCEL, -1] - run.ground[-1]
    roof_velocity = floors["velocity"][-1] - frame.dt / 2 * last_relative_accel
    return Response(
        dt=CONTROL_PERIOD,
        roof_disp=history[loop.ROOF_DISP],
        roof_accel=history[loop.ROOF_ACCEL],
        stroke=history[loop.STROKE],
        force=history[loop.FORCE],
        period=history[loop.PERIOD],
        modes=run.modes if switching else None,
        profiles=Profiles(
            peak_disp=floors["peak_disp"].copy(),
            rms_disp=np.sqrt(floors["square_disp"]),
            peak_drift=np.maximum(floors["most_drift"], -floors["least_drift"]),
            peak_shear=floors["peak_shear"].copy(),
            peak_accel=floors["peak_accel"].copy(),
        ),
        energy=Energy(
            input=float(energy[INPUT] + units["input"].sum()),
            kinetic=float(energy[KINETIC]),
            viscous=float(energy[VISCOUS]),
            storeys=float(energy[STOREYS]),
            dampers=held_energy(units, roof_velocity),
        ),
        stroke_peak=float(units["peak_stroke"].max(initial=0)),
        lower_stroke_peak=float(units["peak_lower"].max(initial=0)),
        damper_stroke_peak=float(units["peak_upper"].max(initial=0)),
        force_peak=float(units["peak_force"].max(initial=0)),
    )
