"""Play one motion with each mode held and then under automatic control, and compare the peaks.

python examples/compare_modes.py MOTION SCALE NEW_FOLDER
"""

import sys
from pathlib import Path

import acvd


def main(motion: str, scale: str, folder: str) -> None:
    print(f"{'simulated':<10}{'stroke [mm]':>12}{'force [kN]':>12}")
    for mode in ("A", "C", "D", None):
        name = mode or "automatic"
        out = Path(folder) / name
        run = acvd.run_test(motion, scale=float(scale), mode=mode, speed="max", out=out)
        stroke, force = run.dataframe()[["damper_stroke_x", "damper_force_x"]].abs().max()
        print(f"{name:<10}{stroke * 1e3:>12.1f}{force / 1e3:>12.1f}")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
