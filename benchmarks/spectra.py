"""Response spectra beside eqsig's, for agreement and for speed.

python -m benchmarks.spectra [MOTION...]
"""

import argparse
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np
from eqsig import AccSignal
from eqsig.sdof import pseudo_response_spectra

from daq.arrays import Floats
from sim.motions.design_waves import design_wave
from sim.motions.load import load_motion
from sim.motions.motion import Motion
from sim.motions.spectra import response_spectrum

DAMPING_RATIO = 0.05


def eqsig_spectrum(motion: Motion, periods: Floats) -> Floats:
    """The pseudo-acceleration of eqsig's signal class, which refines the step as it sees fit."""
    signal = AccSignal(_with_tail(motion, periods), motion.dt, response_times=periods)
    return np.asarray(signal.s_a, dtype=np.float64)


def eqsig_at_samples(motion: Motion, periods: Floats) -> Floats:
    """eqsig's bare solver looks for the peak only at the samples: up to 4.9% low at ten."""
    found = pseudo_response_spectra(_with_tail(motion, periods), motion.dt, periods, DAMPING_RATIO)
    return np.asarray(found[2], dtype=np.float64)


def _with_tail(motion: Motion, periods: Floats) -> Floats:
    """eqsig stops with the record, and the peak may come in the free vibration after it."""
    return np.pad(motion.accel, (0, round(periods.max() / motion.dt)))


def _timed(compute: Callable[[], Floats]) -> tuple[Floats, float]:
    return compute(), min(timeit.repeat(compute, number=1, repeat=3))


def compare(motion: Motion) -> str:
    periods = np.geomspace(10 * motion.dt, 10, 100, dtype=np.float64)
    ours, our_time = _timed(lambda: response_spectrum(motion, periods).pseudo_acceleration)
    theirs, their_time = _timed(lambda: eqsig_spectrum(motion, periods))
    bare = eqsig_at_samples(motion, periods)
    return (
        f"{motion.name[:34]:34} {len(motion.accel):7} {np.abs(ours / theirs - 1).max():7.2%} "
        f"{np.abs(ours / bare - 1).max():11.2%} {1e3 * our_time:8.1f} {1e3 * their_time:8.0f} "
        f"{their_time / our_time:6.0f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("motions", nargs="*", type=Path, help="default: two design waves")
    motions = [load_motion(path) for path in parser.parse_args().motions]
    motions = motions or [design_wave(seed=1, duration=60), design_wave(seed=2, duration=300)]
    print(
        "100 periods from ten samples to 10 s, 5% damping; largest difference, best time of three"
    )
    print(
        f"{'motion':34} {'samples':>7} {'eqsig':>7} {'bare solver':>11} "
        f"{'acvd ms':>8} {'eqsig ms':>8} {'ratio':>6}"
    )
    for motion in motions:
        print(compare(motion))


if __name__ == "__main__":
    main()
