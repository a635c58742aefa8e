"""The predictive law beside the published one and the ideal TMD.

python -m benchmarks.predictive [--building tower30] [--waves 30] [--first-seed 7000] [RECORD...]

Seeds below 1000 are for tuning the law; keep the rest for judging it. Every horizontal channel of
a record is used, scaled so that x1.0 matches the design spectrum from 2.5 to 4 s on average.
"""

import argparse
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from acvd.buildings.catalogue import Control
from acvd.buildings.sweeps import sweep
from daq.arrays import Floats
from daq.errors import InputWarning
from daq.readers import read_file
from daq.units import GRAVITY
from sim.building.building_file import load_building
from sim.building.dampers import damper_mass
from sim.building.model import Building
from sim.motions.design_waves import design_wave
from sim.motions.load import load_motion
from sim.motions.motion import Motion
from sim.motions.spectra import response_spectrum
from sim.motions.targets import notification_1461

SCALES = (0.2, 0.6, 1.0, 1.5)
CONTROLS = {  # periods are in units of the building's
    "published": Control(),
    "predictive": Control(law="predictive"),
    "  period -15%": Control(law="predictive", period=0.85),
    "  period +15%": Control(law="predictive", period=1.15),
    "  noise x5": Control(law="predictive", noise=5),
    "  1 switch/s": Control(law="predictive", switch_rate=1),
}
LABELS = (*CONTROLS, "ideal")
_KEYS = ("rms_ratio", "peak_ratio", "stroke_peak", "force_peak", "switches", "drift_peak")


def records(paths: Sequence[Path]) -> Iterator[Motion]:
    periods = np.linspace(2.5, 4.0, 7, dtype=np.float64)
    for path in paths:
        for channel in read_file(path).channels:
            if not any(mark in channel.name.lower() for mark in ("up", "ud", "u-d", "vert")):
                motion = load_motion(path, channel=channel.name)
                spectrum = response_spectrum(motion, periods).pseudo_acceleration
                yield motion.scaled(1 / float(np.mean(spectrum / notification_1461(periods))))


def measure(building: Building, motions: Sequence[Motion]) -> dict[str, Floats]:
    """Each of _KEYS as (motion, scale, label); switches are a second, and force is over weight."""
    controls = [
        replace(c, period=c.period and c.period * building.period) for c in CONTROLS.values()
    ]
    result = sweep(building, motions, ("acvd", "ideal"), scales=SCALES, controls=controls)
    values = {key: result.values(key) for key in _KEYS}
    values["switches"] /= np.array([motion.duration for motion in motions])[:, None, None]
    values["force_peak"] /= damper_mass(result.options[0].damper) * GRAVITY
    return values


def gap_closed(rms: Floats) -> Floats:
    """By label, from (..., motion, scale, label) ratios."""
    mean = rms.mean(axis=(-3, -2))
    return np.asarray((mean[..., :1] - mean) / (mean[..., :1] - mean[..., -1:]))


def report(title: str, values: dict[str, Floats]) -> None:
    rms = values["rms_ratio"]
    draws = np.random.default_rng(0).integers(len(rms), size=(2000, len(rms)))
    low, high = np.percentile(gap_closed(rms[draws]), (5, 95), axis=0)
    print(f"\n{len(rms)} {title}. Mean roof RMS over the bare building's:")
    scales = "".join(f"{f'x{scale}':>7}" for scale in SCALES)
    print(f"{'':<14}{scales}   mean   peak  gap closed (90% bootstrap)  worse in")
    for i, label in enumerate(LABELS):
        means = (*rms[..., i].mean(axis=0), rms[..., i].mean(), values["peak_ratio"][..., i].mean())
        print(
            f"{label:<14}" + "".join(f"{mean:7.3f}" for mean in means)
            + f"{gap_closed(rms)[i]:8.0%} ({low[i]:5.0%} to {high[i]:5.0%})"
            + f"{np.mean(rms[..., i] > rms[..., 0] + 0.01):14.0%}"
        )  # fmt: skip
    print(
        f"{'largest':<14}{'stroke [m]':>24}{'force over weight':>24}{'switches a second':>24}  mean"
    )
    for i, label in enumerate(LABELS):
        largest = np.concatenate([values[key][..., i].max(axis=0) for key in _KEYS[2:5]])
        mean = values["switches"][..., i].mean()
        print(f"{label:<14}" + "".join(f"{value:6.2f}" for value in (*largest, mean)))
    changes = {
        key: np.mean(values[key][..., 1] / values[key][..., 0]) - 1
        for key in _KEYS
        if key != "switches"
    }
    print("predictive against published, case by case, on average:")
    print("  " + ", ".join(f"{key} {change:+.1%}" for key, change in changes.items()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("records", nargs="*", type=Path, help="files that state their units")
    parser.add_argument("--building", default="tower30", help="or steel20, or a building file")
    parser.add_argument("--waves", type=int, default=30, help="random-phase design waves")
    parser.add_argument("--first-seed", type=int, default=7000)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", InputWarning)
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.waves)
    building = load_building(arguments.building)
    waves = measure(building, [design_wave(seed=seed) for seed in seeds])
    report("design waves", waves)
    if arguments.records:
        real = measure(building, list(records(arguments.records)))
        report("records", real)
        report("waves and records", {key: np.vstack([waves[key], real[key]]) for key in _KEYS})
    print(
        '\n"peak" is the mean roof peak over the bare one. "worse in" is the share of cases whose'
    )
    print("RMS ratio is more than 0.01 above the published law's.")


if __name__ == "__main__":
    main()
