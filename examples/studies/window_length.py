"""How long the published law's window must be (Nakai 2022, §4.3.3).

python examples/studies/window_length.py [--waves 100] [--plot FILE.png]

First the thesis's study: on a linear 1 s building under white noise, one window picks the best of
151 virtual TMDs, and that TMD is then fitted. Then the whole law, on the cracking tower.
"""

import argparse
import math

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.signal import bilinear, lfilter

from acvd import design_wave
from acvd.buildings import Building, Control, Tmd, load_building, multiple_tmds, simulate, sweep
from sim.motions.noise import coloured_noise

WINDOWS = (1, 2, 4, 8, 12, 16)  # in periods of the building
FREQUENCIES = np.linspace(0.5, 2.0, 151)  # Hz, of the virtual TMDs
DT, START, SETTLED = 0.01, 2000, 8000  # the window opens at 20 s; RMS is from 80 s to 160 s


def one_window(waves: int, damping_factor: float) -> NDArray[np.float64]:
    """(wave, window) RMS over the bare building's mean. The last column is the optimum TMD's."""
    building = Building("1 s", (1.0,), (math.tau**2,), damping_ratio=0.03)
    (optimum,) = multiple_tmds(building, 0.05, 1, damping_factor=damping_factor)
    virtual = [Tmd.tuned(optimum.mass, 1 / f, optimum.damping_ratio) for f in FREQUENCIES]
    # From the roof's acceleration to each one's stroke velocity.
    filters = [bilinear([-t.mass, 0], [t.mass, t.damping, t.stiffness], 1 / DT) for t in virtual]
    ends = np.array(WINDOWS) * round(1 / DT)
    results = []
    for seed in range(waves):
        noise = coloured_noise(seed=seed)
        roof = simulate(building, noise, (optimum,)).roof_accel[START : START + ends[-1]]
        absorbed = [
            tmd.damping * np.cumsum(lfilter(f[0], f[1], roof) ** 2)[ends - 1]
            for tmd, f in zip(virtual, filters, strict=True)
        ]
        dampers = [(virtual[best],) for best in np.argmax(absorbed, axis=0)] + [(optimum,), ()]
        sways = np.array([simulate(building, noise, d).roof_disp[SETTLED:] for d in dampers])
        results.append(np.sqrt(np.mean(sways**2, axis=1)))
    rms = np.array(results)
    return np.asarray(rms[:, :-1] / rms[:, -1].mean())


def main(waves: int, plot: str | None) -> None:
    figure = Figure(figsize=(10, 4), layout="constrained")
    left, right = figure.subplots(1, 2)
    print(f"Simulated: RMS displacement over the bare building's, {waves} white-noise waves.")
    print(f"{'window [periods]':<22}" + "".join(f"{w:7}" for w in WINDOWS) + " optimum")
    for factor in (1, 2):
        ratios = one_window(waves, factor)
        mean, deviation = ratios.mean(axis=0), ratios.std(axis=0)
        print(f"{f'{factor} h_opt, mean':<22}" + "".join(f"{value:7.3f}" for value in mean))
        print(f"{'  standard deviation':<22}" + "".join(f"{value:7.3f}" for value in deviation))
        bars = left.errorbar(WINDOWS, mean[:-1], deviation[:-1], capsize=3, label=f"{factor} h_opt")
        left.axhline(mean[-1], linestyle=":", color=bars[0].get_color())
    left.set(title="One window (dotted: the optimum TMD)", ylabel="RMS over bare")
    left.legend()

    tower, count = load_building("tower30"), math.ceil(0.3 * waves)
    controls = [Control(window=w * tower.period) for w in WINDOWS]
    motions = [design_wave(seed=seed) for seed in range(count)]
    result = sweep(tower, motions, ["acvd"], scales=(0.2, 0.6, 1.0, 1.5), controls=controls)
    rms, switches = (result.values(key).mean(axis=(0, 1)) for key in ("rms_ratio", "switches"))
    print(f"\nThe whole law on tower30, {count} design waves at x0.2 to x1.5.")
    print(f"{'tower, mean':<22}" + "".join(f"{value:7.3f}" for value in rms))
    print(f"{'  switches':<22}" + "".join(f"{value:7.1f}" for value in switches))
    right.plot(WINDOWS, rms, marker="o")
    right.set(title="The whole law on tower30", ylabel="roof RMS over bare")
    figure.supxlabel("window, in initial periods of the building")
    if plot:
        figure.savefig(plot)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--waves", type=int, default=100)
    parser.add_argument("--plot")
    main(**vars(parser.parse_args()))
