"""How often validation is right about imperfect specimens.

    python -m benchmarks.verdicts [--first 0] [--count 210] [--smallest 0] [--fit 0]

Each seed draws a specimen of another size, with imperfections that its rig file does not state,
flawed sensors, a table, a motion and a timeline of modes. It is simulated sound, and again with
one fault; each log is imported and validated. ``--smallest`` shrinks each kind of fault, and
``--fit`` compares fitted values with the true ones.
"""

import argparse
import tempfile
import warnings
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import tomlkit
from scipy import signal

from acvd.importing.log import import_log
from acvd.rig.load import parse_rig
from acvd.rig.model import Rig
from acvd.rig.template import RigTemplate, render_rig
from acvd.runs.run import Run
from acvd.validation.fit import fit_run
from acvd.validation.validate import Validation, validate_run
from daq.arrays import Floats
from sim.rig.rig import SimulatedRig

# The range of each kind's size in the trial, and the sizes that --smallest tries.
KINDS = {
    "one mode's damping": ((0.35, 0.6), (0.22, 0.25, 0.3)),
    "every mode's damping": ((0.35, 0.6), (0.22, 0.25, 0.3)),
    "one rubber layer": ((0.35, 0.55), (0.22, 0.25, 0.3)),
    "late oil [s]": ((0.4, 1.5), (0.12, 0.2, 0.3)),
    "one sensor's gain": ((0.3, 0.6), (0.15, 0.2, 0.25)),
    "a pair's gain": ((0.3, 0.6), (0.15, 0.2, 0.25)),
    "a dead or reversed sensor": ((1, 1), ()),
}
_PAIRS = [
    ("table_accel_x", "table_ref_x"),
    *((f"{q}_1_x", f"{q}_2_x") for q in ("mass_accel", "mass_disp", "frame_disp", "pressure")),
]


@dataclass
class Case:
    template: RigTemplate
    rate: int
    simulation: dict[str, Any]
    drive: Floats
    timeline: list[tuple[float, str]]
    blamed: tuple[str, ...] = ()

    def rig(self, *, as_built: bool) -> Rig:
        document: Any = tomlkit.parse(render_rig(self.template))
        document["rates"]["acquisition"] = self.rate
        document["law"]["kind"] = "predictive"  # a log is not held to it: the modes are drawn
        document["simulation"] = self.simulation if as_built else {}
        return parse_rig(tomlkit.dumps(document), "the trial's rig")


def draw(seed: int) -> Case:
    """A sound specimen."""
    random = np.random.default_rng(seed)
    u, usual = random.uniform, RigTemplate()
    mass, time = 10 ** u(-2, 0.3), u(0.6, 1.5)  # accelerations stay as they are
    length, d = time**2, usual.damper
    lower, upper = (k * mass / length for k in (d.lower_stiffness, d.upper_stiffness))
    dampings = tuple(c * mass / time for c in d.dampings)
    damper = replace(d, mass=d.mass * mass, frame_mass=d.frame_mass * mass, dampings=dampings)
    template = replace(
        usual,
        damper=replace(damper, lower_stiffness=lower, upper_stiffness=upper),
        law=replace(usual.law, building_period=1.25 * time),
        max_stroke=usual.max_stroke * length,
        max_force=usual.max_force * mass,
        friction=usual.friction * mass,
        rubber_frequency=usual.rubber_frequency / time,
        axes=("x",),
    )
    built = {
        "lower_stiffness": lower * u(0.9, 1.1),
        "upper_stiffness": upper * u(0.9, 1.1),
        "rubber_damping": u(0, 0.03),
        "rubber_hysteresis": u(0, 0.05),
        "hysteresis_length": u(0.002, 0.005) * length,
        "friction": u(200, 1500) * mass,
        "backlash": u(0, 0.0005) * length,
        "series_stiffness": 10 ** u(7.2, 8.3) * mass / length,
        "velocity_exponent": u(0.85, 1.05),
        "valve_ramp": u(0, 0.08),
    }
    delays = {pair: u(0, 0.025) for pair in ("table", "mass_accel", "disp", "pressure")}
    sensors = {
        name: {
            "delay": next(delay for part, delay in delays.items() if part in name),
            "gain_error": u(-0.02, 0.02),
            "hum": u(0, 4e-4),
            "drift": u(-5e-4, 5e-4),
            "spikes": u(0, 0.06 if "disp" in name else 0.01),
            "dropouts": u(0, 0.04) * ("disp" in name),
        }
        for pair in _PAIRS
        for name in pair
    }
    simulation = {
        "seed": seed,
        "valve_lag": u(0, 0.04),
        "oil_lag": u(0, 0.03),
        "mains": int(random.choice([50, 60])),
        "build_errors": {"x": {mode: u(-0.1, 0.1) for mode in usual.modes}},
        "specimen": built,
        "sensors": sensors,
    }
    if seed % 2:
        simulation["table"] = {"lag": u(0.01, 0.04), "oil_column": u(9, 20)}
    rate, seconds = int(random.choice([100, 200, 256])), u(35, 55) * time
    order = [*random.permutation(list(usual.modes)), *random.permutation(list(usual.modes))]
    order = order[: random.choice([3, 6])]
    starts = 2 + 0.8 * seconds * (np.arange(len(order)) + u(-0.2, 0.2, len(order))) / len(order)
    drive = _motion(random, seed % 3, seconds, time, rate) * 10 ** u(-0.85, -0.3)
    # So that the table ends where it began.
    slow = signal.butter(4, 0.1 / time, "highpass", fs=rate, output="sos")
    place = signal.sosfiltfilt(slow, drive.cumsum().cumsum()) * signal.windows.tukey(
        len(drive), 0.1
    )
    drive = np.diff(np.pad(place, 1), 2)
    timeline = list(zip([0.0, *starts[1:]], map(str, order), strict=True))
    return Case(template, rate, simulation, np.pad(drive, (2 * rate, 4 * rate)), timeline)


def _motion(
    random: np.random.Generator, kind: int, seconds: float, time: float, rate: int
) -> Floats:
    """Ground motion, a roof's narrow band, or a sweep, whose response is about 1 m/s² RMS."""
    t = np.arange(round(seconds * rate)) / rate
    rise = np.minimum(1, np.minimum(t, seconds - t) / (3 * time))
    if kind == 2:
        ends = random.permutation([0.35 / time, 0.9 / time])
        return np.asarray(0.7 * rise * signal.chirp(t, ends[0], seconds, ends[1], phi=90))
    centre = random.uniform(0.45, 0.75) / time
    band = (0.25 / time, 5.0) if kind == 0 else (centre / 1.3, centre * 1.3)
    filters = signal.butter(2, band, "bandpass", fs=rate, output="sos")
    noise = signal.sosfilt(filters, random.standard_normal(len(t)))
    fading = np.exp(-random.uniform(0, 1.5) * t / seconds)
    return np.asarray((1.6, 0.7)[kind] * rise * fading * noise / noise.std())


def spoil(case: Case, seed: int, kind: str, size: float | None = None) -> Case:
    """The same specimen with one fault, which is ``size`` from the rig file's value."""
    random = np.random.default_rng([seed, 1])
    drawn, sign = random.uniform(*KINDS[kind][0]), random.choice([-1, 1])
    size = drawn if size is None else size
    off, simulation = float(sign * size), dict(case.simulation)
    pair = _PAIRS[random.integers(len(_PAIRS))]
    blamed: tuple[str, ...] = (pair[random.integers(2)],)
    if "damping" in kind:
        modes = list(case.template.modes)
        modes = modes if "every" in kind else [modes[random.integers(len(modes))]]
        simulation["build_errors"] = {
            "x": simulation["build_errors"]["x"] | dict.fromkeys(modes, off)
        }
        blamed = tuple(f"x.damping.{mode}" for mode in modes)
    elif "rubber" in kind:
        key, blamed = str(random.choice(["lower_stiffness", "upper_stiffness"])), ("x.rubber",)
        stiffness = getattr(case.template.damper, key) * (1 + off)
        simulation["specimen"] = simulation["specimen"] | {key: stiffness}
    elif "oil" in kind:
        simulation["oil_lag"], blamed = size, ("x.valves",)
    elif "gain" in kind:
        blamed = pair if "pair" in kind else blamed
        simulation["faults"] = [{"kind": "gain", "target": n, "value": 1 + off} for n in blamed]
    else:
        start = {"at": float(random.uniform(0.2, 0.6) * len(case.drive) / case.rate)}
        fault = {"kind": "reversed"} if random.random() < 0.3 else {"kind": "dead"}
        fault_at = start if fault["kind"] == "dead" and sign > 0 else {}
        simulation["faults"] = [{**fault, **fault_at, "target": blamed[0]}]
    return replace(case, simulation=simulation, blamed=blamed)


def simulate(case: Case) -> dict[str, Floats]:
    """Each channel, in SI units."""
    rig = case.rig(as_built=True)
    plant, blocks = SimulatedRig(rig.setup(), case.rate), []
    plant.write(rig.valves.patterns[rig.mode_index(case.timeline[0][1])])
    plant.advance(np.zeros((case.rate, 1)))
    plant.begin_motion()
    parts = np.split(case.drive, [round(time * case.rate) for time, _ in case.timeline[1:]])
    for part, (_, mode) in zip(parts, case.timeline, strict=True):
        plant.write(rig.valves.patterns[rig.mode_index(mode)])
        blocks.append(plant.advance(part[:, None]))
    values = rig.calibration.signals(np.vstack(blocks), np.zeros(1))
    return dict(zip(rig.channels, values.T, strict=False))


def imported(case: Case, log: dict[str, Floats], folder: Path) -> Run:
    """As another system's log, with the rig file of the design."""
    rig, values = case.rig(as_built=False), np.transpose(list(log.values()))
    header = ",".join(["time [s]", *(f"{name} [{rig.calibration.units[name]}]" for name in log)])
    table = np.column_stack([np.arange(len(values)) / case.rate, values])
    np.savetxt(folder / "log.csv", table, "%.10g", ",", header=header, comments="")
    with warnings.catch_warnings(action="ignore"):
        return import_log(folder / "log.csv", folder / "run", rig=rig)


def judged(case: Case) -> tuple[bool, Validation]:
    """Whether the verdict and the blame are exactly right."""
    with tempfile.TemporaryDirectory() as folder:
        found = validate_run(imported(case, simulate(case), Path(folder)))
    expected = ("fail" if case.blamed else "pass", set(case.blamed))
    return (found.verdict, set(found.blamed)) == expected, found


def trial(seeds: range) -> None:
    tally: dict[str, Counter[str]] = defaultdict(Counter)
    for seed in seeds:
        sound, kind = draw(seed), list(KINDS)[seed % len(KINDS)]
        for name, case in (("none", sound), (kind, spoil(sound, seed, kind))):
            right, found = judged(case)
            tally[name]["right" if right else found.verdict] += 1
            if not right:
                print(f"seed {seed}, {case.blamed}: {found.verdict} {found.problems}", flush=True)
    for name, counts in tally.items():
        print(f"fault: {name:26} of {counts.total()}: {dict(counts)}", flush=True)


def smallest(seeds: range) -> None:
    for kind, (_, sizes) in KINDS.items():
        for size in sizes:
            results = [judged(spoil(draw(seed), seed, kind, size)) for seed in seeds]
            counts = Counter("right" if right else found.verdict for right, found in results)
            print(f"{kind:26} {size:4}: {dict(counts)}", flush=True)


def fits(seeds: range) -> None:
    errors = defaultdict(list)
    for case in map(draw, seeds):
        true = dict(case.simulation["specimen"])
        for mode, c in zip(case.template.modes, case.template.damper.dampings, strict=True):
            true[f"damping.{mode}"] = c * (1 + case.simulation["build_errors"]["x"][mode])
        with tempfile.TemporaryDirectory() as folder:
            found = fit_run(imported(case, simulate(case), Path(folder))).axes["x"].parameters
        for name in found.keys() & true.keys():
            errors[name].append(abs(found[name].value / true[name] - 1))
    for name, each in sorted(errors.items()):
        median, most = np.percentile(each, [50, 90])
        print(f"{name:18} given for {len(each)}: off by {median:.1%} at p50, {most:.1%} at p90")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="seed")
    parser.add_argument("--count", type=int, default=210, help="of specimens, each tried twice")
    parser.add_argument("--smallest", type=int, default=0, help="specimens for each smaller size")
    parser.add_argument("--fit", type=int, default=0, help="specimens for `acvd fit`")
    options = parser.parse_args()
    for step, count in ((trial, options.count), (smallest, options.smallest), (fits, options.fit)):
        if count:
            step(range(options.first, options.first + count))


if __name__ == "__main__":
    main()
