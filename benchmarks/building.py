"""The tower beside OpenSeesPy, for agreement and for speed on one core; then how time scales.

python -m benchmarks.building [MOTION...]
"""

import argparse
import os
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from acvd.buildings.catalogue import Control, roof_damper
from acvd.buildings.sweeps import sweep
from benchmarks._opensees import run_opensees
from daq.arrays import Floats
from sim.building.builtin import tower30
from sim.building.model import Building, Takeda
from sim.building.simulate import simulate
from sim.motions.design_waves import design_wave
from sim.motions.load import load_motion
from sim.motions.motion import Motion

STEP = 0.01


def cpu_seconds(function: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        function()
        times.append(time.process_time() - start)
    return min(times)


def difference(ours: Floats, theirs: Floats) -> tuple[float, float]:
    """Of the peak and of the RMS, as shares of theirs."""
    peak = np.abs(ours).max() / np.abs(theirs).max()
    return float(peak - 1), float(np.linalg.norm(ours) / np.linalg.norm(theirs) - 1)


def beside_opensees(motions: Sequence[Motion]) -> None:
    print(f"tower30, bare, steps of {STEP} s. Differences are ours over OpenSees, less one.")
    print("Step error: each program's roof peak against its own at a quarter of the step.")
    print(
        f"{'':<24}{'ours':>8}{'Newton':>16}{'one iteration':>16}{'peak':>8}{'RMS':>8}  step errors"
    )
    tower = tower30()
    for motion in motions:
        for scale in (0.1, 0.6, 1.0, 1.5):
            m = motion.scaled(scale)
            ours, fine = (simulate(tower, m, step=step) for step in (STEP, STEP / 4))
            seconds = cpu_seconds(partial(simulate, tower, m, step=STEP))
            newton = run_opensees(tower, m, step=STEP)
            # Its fastest setting that still follows the cracking: one tangent solve a step.
            runs = [run_opensees(tower, m, step=STEP, algorithm=("Linear",)) for _ in range(3)]
            once = min(runs, key=lambda run: run.cpu_seconds)
            peer_fine = run_opensees(tower, m, step=STEP / 4, algorithm=("Linear",))
            count = min(len(ours.roof_disp), len(newton.roof_disp))
            peak, rms = difference(ours.roof_disp[:count], newton.roof_disp[:count])
            state = "elastic" if ours.final_period < tower.period * (1 + 1e-6) else "cracked"
            print(
                f"{motion.name[:10]:<11}x{scale:<4}{state:<8}{seconds * 1e3:5.1f} ms"
                + "".join(
                    f"{run.cpu_seconds * 1e3:7.0f} ms{run.cpu_seconds / seconds:5.0f}x"
                    for run in (newton, once)
                )
                + f"{peak:+8.2%}{rms:+8.2%}{ours.roof_peak / fine.roof_peak - 1:+8.2%}"
                + f"{difference(once.roof_disp, peer_fine.roof_disp)[0]:+8.2%}"
            )


def convergence(motions: Sequence[Motion]) -> None:
    print("\nHalving the step, at x0.2 to x1.5: the largest change, and the energy imbalance.")
    tower, scales = tower30(), (0.2, 0.6, 1.0, 1.5)
    controls = (Control(), Control(law="predictive"))
    coarse, fine = (
        sweep(tower, motions, scales=scales, controls=controls, step=step)
        for step in (STEP, STEP / 2)
    )
    keys = ("roof_peak", "roof_rms", "stroke_peak", "force_peak", "final_period")
    print(f"{'':<16}" + "".join(f"{key:>14}" for key in (*keys, "imbalance")))
    for i, option in enumerate(coarse.options):
        pairs = ((coarse.values(key)[..., i], fine.values(key)[..., i]) for key in keys)
        changes = [(np.abs(a - b) / np.maximum(b, 1e-30)).max() for a, b in pairs]
        changes.append(coarse.values("energy_imbalance")[..., i].max())
        print(f"{option.label:<16}" + "".join(f"{change:>14.2%}" for change in changes))


def taller(storeys: int) -> Building:
    """tower30 cut into more or fewer storeys, with the same mass, period and strength."""
    tower, finer = tower30(), storeys / 30
    assert tower.takeda
    k, shears = (
        np.linspace(v[0], v[-1], storeys) for v in (tower.stiffnesses, tower.takeda.yield_shears)
    )
    masses = (tower.masses[0] / finer,) * storeys
    return Building("taller", masses, tuple(k * finer), 0.03, Takeda(tuple(shears)))


def scaling(motion: Motion) -> None:
    print("\nTime against size.\nstoreys  duration      time   a storey and step")
    sizes = [(n, 1) for n in (15, 30, 60, 120, 240)] + [(30, n) for n in (2, 4, 8, 16)]
    for storeys, repeats in sizes:
        long = Motion("long", motion.dt, np.tile(motion.accel, repeats))
        seconds = cpu_seconds(partial(simulate, taller(storeys), long, step=STEP))
        each = seconds / storeys / (long.duration / STEP)
        print(f"{storeys:7}{long.duration:8.0f} s{seconds * 1e3:7.1f} ms{each * 1e9:9.1f} ns")

    tower = tower30()
    print(f"\ntower30 with a damper, {motion.duration:.0f} s of motion.")
    for name, control in (
        ("dual", Control()), ("ideal", Control()),
        ("acvd", Control()), ("acvd", Control(law="predictive")),
    ):  # fmt: skip
        damper = roof_damper(name, tower, control=control)
        seconds = cpu_seconds(partial(simulate, tower, motion, damper))
        print(f"{name + (f' {control.law}' if name == 'acvd' else ''):<16}{seconds * 1e3:7.1f} ms")
    for jobs in sorted({1, os.cpu_count() or 1}):
        start = time.perf_counter()
        cases = sweep(tower, [motion], scales=np.linspace(0.1, 1.5, 40).tolist(), jobs=jobs).cases
        rate = len(cases) / (time.perf_counter() - start)
        print(f"sweep on {jobs} cores: {rate:.0f} cases a second")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("motions", nargs="*", type=Path, help="default: three design waves")
    paths = parser.parse_args().motions
    motions = [load_motion(path) for path in paths] or [design_wave(seed=s) for s in range(3)]
    beside_opensees(motions)
    convergence(motions)
    scaling(motions[0])


if __name__ == "__main__":
    main()
