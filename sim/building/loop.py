"""The compiled time loop: the building, its dampers and the rig's own control laws."""

from typing import NamedTuple

from controller.compiled import Floats, Ints, kernel
from controller.law import kernel as published
from controller.predictive import kernel as predictive
from sim.building.frame import Frame, eliminate, equivalent_period, substitute
from sim.building.roof import correct, predict
from sim.building.takeda import Records

PERIOD_EVERY = 10  # samples between updates of the period's history
ROOF_DISP, ROOF_ACCEL, STROKE, FORCE, PERIOD = range(5)


class Run(NamedTuple):
    ground: Floats  # (step,) acceleration
    weights: Floats  # (sample,) share of the RMS
    history: Floats  # (5, sample)
    modes: Ints  # (sample,) commanded
    substeps: int


class Valves(NamedTuple):
    dampings: Floats  # (mode,)
    noise: Floats  # (sample, 4) for the predictive law
    lag: int  # samples
    threshold: float = 0.0  # m/s²: as on a rig, noise alone must not work the valves


@kernel
def run_passive(frame: Frame, units: Records, run: Run, ideal: bool) -> None:
    for sample in range(len(run.weights)):
        _advance(frame, units, run, sample, ideal)


@kernel
def run_published(
    frame: Frame,
    units: Records,
    run: Run,
    valves: Valves,
    model: published.LawModel,
    state: published.LawState,
) -> None:
    # The controller is already running when the shaking starts, so every window is open.
    for _ in range(model.window):
        published.step(model, state, 0, 0.0, True)
    for sample in range(len(run.weights)):
        _advance(frame, units, run, sample, False)
        # One window ends on the first sample, having seen too little to choose by.
        published.step(model, state, 0, run.history[ROOF_ACCEL, sample], sample > 0)
        _command(units, run.modes, valves, sample, state.mode[0])


@kernel
def run_predictive(
    frame: Frame,
    units: Records,
    run: Run,
    valves: Valves,
    model: predictive.PredictiveModel,
    state: predictive.PredictiveState,
) -> None:
    u, shaken = units[0], False
    for sample in range(len(run.weights)):
        _advance(frame, units, run, sample, False)
        noise = valves.noise[sample]
        accel = run.history[ROOF_ACCEL, sample] + noise[0]
        shaken |= abs(accel) > valves.threshold
        lower, upper, force = u.y + noise[1], u.x - u.y + noise[2], u.force + noise[3]
        predictive.step(model, state, 0, accel, lower, upper, force, shaken)
        _command(units, run.modes, valves, sample, state.mode[0])


@kernel
def _command(units: Records, modes: Ints, valves: Valves, sample: int, mode: int) -> None:
    modes[sample] = mode
    if sample >= valves.lag:
        units[0].damping = valves.dampings[modes[sample - valves.lag]]


@kernel
def _advance(frame: Frame, units: Records, run: Run, sample: int, ideal: bool) -> None:
    """Integrate up to this sample, and note it in the history."""
    dt, history = frame.dt, run.history
    roof = frame.floors[len(frame.floors) - 1]
    period = history[PERIOD, max(sample - 1, 0)]
    last, accel = sample * run.substeps, 0.0
    for step in range(max(last - run.substeps + 1, 0), last + 1):
        ground = run.ground[step]
        load, mass = eliminate(frame, ground)
        stroke = units[0].x if ideal else 0.0
        for i in range(len(units)):
            force, inertia = predict(units[i], dt)
            load += force - inertia * ground
            mass += inertia
        relative = load / mass
        accel, velocity = relative + ground, roof.velocity + dt / 2 * relative
        substitute(frame, ground, relative, run.weights[sample] if step == last else 0.0)
        for i in range(len(units)):
            correct(units[i], dt, accel, ground, velocity)
        if ideal and stroke * units[0].x < 0:
            period = equivalent_period(frame, period)
            u = units[0]
            ratio = (u.tuning / period) / (u.upper / u.mass) ** 0.5
            u.upper *= ratio * ratio
            u.damping *= ratio
    if sample % PERIOD_EVERY == 0 or sample == len(run.weights) - 1:
        period = equivalent_period(frame, period)
    history[ROOF_DISP, sample], history[ROOF_ACCEL, sample] = roof.disp, accel
    history[PERIOD, sample] = period
    if len(units):
        history[STROKE, sample], history[FORCE, sample] = units[0].x, units[0].force
