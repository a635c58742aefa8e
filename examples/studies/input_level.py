"""Dampers against input level and mass ratio, on the 30-storey tower (Nakai 2022, §4.5).

python examples/studies/input_level.py [--waves 30] [--plot FILE.png]
"""

import argparse

from matplotlib.figure import Figure

from acvd import design_wave
from acvd.buildings import load_building, sweep

SCALES = (0.2, 0.6, 1.0, 1.5)
MASS_RATIOS = (0.02, 0.05, 0.10)
DAMPERS = ("single", "dual", "acvd", "ideal")


def main(waves: int, plot: str | None) -> None:
    tower, motions = load_building("tower30"), [design_wave(seed=seed) for seed in range(waves)]
    periods = sweep(tower, motions, ["none"], scales=SCALES).values("final_period")[..., 0]
    print(f"Simulated: means over {waves} design waves.")
    print(f"{'scale':<22}" + "".join(f"{scale:7.1f}" for scale in SCALES))
    print(f"{'bare period [s]':<22}" + "".join(f"{period:7.2f}" for period in periods.mean(axis=0)))

    figure = Figure(figsize=(11, 6.5), layout="constrained")
    grid = figure.subplots(2, len(MASS_RATIOS), sharex=True, sharey="row")
    for mu, (top, bottom) in zip(MASS_RATIOS, grid.T, strict=True):
        result = sweep(tower, motions, DAMPERS, scales=SCALES, mass_ratios=[mu])
        rms, stroke = result.values("rms_ratio").mean(axis=0), result.values("stroke_peak")
        force = result.values("force_peak") / (mu * tower.modal_mass * 9.80665)
        print(f"\n{f'mass ratio {mu}':<22}{'roof RMS over bare':>28}   mean", end="")
        print("   at x1.0: stroke [m], largest, force over weight")
        for i, name in enumerate(DAMPERS):
            at_one = (slice(None), SCALES.index(1.0), i)
            print(
                f"{name:<22}" + "".join(f"{ratio:7.3f}" for ratio in (*rms[:, i], rms[:, i].mean()))
                + f"{stroke[at_one].mean():22.2f}{stroke[at_one].max():9.2f}"
                + f"{force[at_one].mean():19.2f}"
            )  # fmt: skip
            top.plot(SCALES, rms[:, i], marker="osD^"[i], label=name)
            bottom.plot(SCALES, stroke[..., i].mean(axis=0), marker="osD^"[i])
        top.set_title(f"mass ratio {mu}")
        bottom.set_xlabel("scale of the design wave")
    grid[0, 0].set_ylabel("roof RMS over bare")
    grid[1, 0].set_ylabel("stroke [m]")
    grid[0, 0].legend()
    if plot:
        figure.savefig(plot)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--waves", type=int, default=30)
    parser.add_argument("--plot")
    main(**vars(parser.parse_args()))
