"""What a late switch costs (Nakai 2022, §3.6).

python examples/studies/control_delay.py [--waves 1000] [--damping-ratio 0.03] [--plot FILE.png]

A one-mode building under white noise jumps from a period of 1 s to a longer one at a
zero crossing, and the ACVD follows some periods later. Every wave is stepped at once, exactly.
"""

import argparse
import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.linalg import expm

from acvd.buildings import Building, Tmd, multiple_tmds
from acvd.design import design_two_period

Array = NDArray[np.float64]
DT, RUN_UP, JUDGED = 0.025, 60.0, 8  # s, s, and new periods
DELAYS = np.arange(0, 8.5, 0.5)  # in new periods
# By mass ratio and period jump, the multiple TMDs' damping over the optimum (table 3.4.1).
CASES = {
    (0.02, 1.5): 2,
    (0.02, 2.0): 4,
    (0.05, 1.5): 1,
    (0.05, 2.0): 2,
    (0.1, 1.5): 1,
    (0.1, 2.0): 1,
}


def stepper(a: Array) -> Array:
    """[state, ground] to the next state. States 0 and 1 are the building's sway and velocity."""
    block = np.pad(a, (0, 1))
    block[1, -1] = -1  # the dampers' states are relative to the roof, so the ground cancels
    return np.asarray(expm(block * DT)[:-1])


def oscillator(period: float, damping_ratio: float) -> list[float]:
    """The bare building's acceleration for unit sway and unit velocity."""
    omega = math.tau / period
    return [-omega * omega, -2 * damping_ratio * omega]


def with_acvd(building: list[float], m: float, k: float, upper: float, c: float) -> Array:
    """The other states are the mass, its velocity and the frame."""
    roof = np.array([*building, 0, 0, k])
    on_mass = np.array([0, 0, 0, 0, -k / m]) - roof
    frame = [0, 0, upper / c, 1, -(k + upper) / c]
    return stepper(np.array([np.eye(5)[1], roof, np.eye(5)[3], on_mass, frame]))


def with_tmds(building: list[float], tmds: Sequence[Tmd]) -> Array:
    a = np.eye(2 + 2 * len(tmds), k=1)
    a[1::2] = 0
    a[1] = [*building, *(v for t in tmds for v in (t.stiffness, t.damping))]
    for i, t in enumerate(tmds, 1):
        a[2 * i + 1] = -a[1]
        a[2 * i + 1, 2 * i : 2 * i + 2] -= t.stiffness / t.mass, t.damping / t.mass
    return stepper(a)


def at_the_jump(step: Array, waves: int) -> Array:
    """Each wave's state at its first zero crossing after the run-up."""
    random, state = np.random.default_rng(0), np.zeros((len(step), waves))
    waiting, count = np.ones(waves, dtype=bool), 0
    while waiting.any():
        after = step @ np.vstack([state, random.standard_normal(waves)])
        crossed = (after[0] * state[0] < 0) & (count * DT > RUN_UP)
        state, waiting, count = np.where(waiting, after, state), waiting & ~crossed, count + 1
    return state


def mean_rms(state: Array, steps: Sequence[Array]) -> float:
    random, squares = np.random.default_rng(1), np.zeros(state.shape[1])
    for step in steps:
        state = step @ np.vstack([state, random.standard_normal(state.shape[1])])
        squares += state[0] ** 2
    return float(np.sqrt(squares / len(steps)).mean())


def study(mu: float, jump: float, waves: int, h: float) -> tuple[Array, dict[str, float]]:
    """Over the ACVD with no delay: its RMS at each delay, and the passive dampers' RMS."""
    design = design_two_period(mass=mu, mass_ratio=mu, period_x=1.0, period_y=jump)
    layers = (mu, design.lower_stiffness, design.upper_stiffness)
    stiff, soft = (axis.damping for axis in design.axes)
    before, after = oscillator(1, h), oscillator(jump, h)
    start = at_the_jump(with_acvd(before, *layers, stiff), waves)
    late, tuned = with_acvd(after, *layers, stiff), with_acvd(after, *layers, soft)
    total = round(JUDGED * jump / DT)
    waits = (round(delay * jump / DT) for delay in DELAYS)
    rms = np.array([mean_rms(start, [late] * n + [tuned] * (total - n)) for n in waits])
    building, passive = Building("1 s", (1.0,), (math.tau**2,), h), {}
    for name, count in (("dual", 2), ("quad", 4)):
        tmds = multiple_tmds(building, mu, count, jump, CASES[mu, jump])
        start = at_the_jump(with_tmds(before, tmds), waves)
        passive[name] = mean_rms(start, [with_tmds(after, tmds)] * total) / rms[0]
    return rms / rms[0], passive


def main(waves: int, damping_ratio: float, plot: str | None) -> None:
    figure = Figure(figsize=(11, 6.5), layout="constrained")
    grid = figure.subplots(2, 3, sharex=True, sharey=True)
    print(f"Simulated: RMS over the ACVD's with no delay, {waves} waves. Delays are in periods.")
    print("mass ratio  jump  delay 2  delay 4    dual    quad  beats dual until  quad until")
    for (mu, jump), axes in zip(CASES, grid.T.flat, strict=True):
        ratios, passive = study(mu, jump, waves, damping_ratio)
        cells = (*np.interp([2, 4], DELAYS, ratios), *passive.values())
        dual, quad = np.interp(list(passive.values()), ratios, DELAYS)
        print(
            f"{mu:10}{jump:6} " + "".join(f"{c:8.3f}" for c in cells) + f"{dual:19.1f}{quad:12.1f}"
        )
        axes.plot(DELAYS, ratios, label="acvd")
        for (name, ratio), dash in zip(passive.items(), ("--", ":"), strict=True):
            axes.axhline(ratio, linestyle=dash, color="grey", label=name)
        axes.set_title(f"mass ratio {mu}, period × {jump}")
    grid[0, 0].legend()
    figure.supxlabel("delay, in new periods")
    figure.supylabel("RMS over the ACVD's with no delay")
    if plot:
        figure.savefig(plot)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--waves", type=int, default=1000)
    parser.add_argument("--damping-ratio", type=float, default=0.03, help="the building's own")
    parser.add_argument("--plot")
    main(**vars(parser.parse_args()))
