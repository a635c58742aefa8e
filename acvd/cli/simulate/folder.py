"""A sweep's results as a new folder of tables and figures."""

import re
from collections.abc import Callable
from itertools import product
from pathlib import Path

from acvd.buildings import plots
from acvd.buildings.sweeps import Sweep
from acvd.cli.simulate import present
from acvd.plotting import save_figure
from daq.output import write_new
from sim.motions.drive import write_columns


def write_folder(
    folder: Path, sweep: Sweep, histories: bool, progress: Callable[[int, int], None]
) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_new(folder / "cases.csv", present.cases_csv(sweep))
    write_new(folder / "profiles.csv", present.profiles_csv(sweep))
    save_figure(plots.plot_sweep(sweep), folder / "overview.png")
    pairs = list(product(sweep.motions, sweep.scales)) if histories else []
    for number, (motion, scale) in enumerate(pairs, 1):
        own = folder / f"{number:03d}-{_safe(motion.name)}-x{scale:g}"
        own.mkdir()
        save_figure(plots.plot_case(sweep, motion, scale), own / "response.png")
        runs = zip(sweep.options, sweep.responses(motion, scale), strict=True)
        for i, (option, response) in enumerate(runs, 1):
            write_columns(own / f"{i}-{_safe(option.label)}.csv", present.history_columns(response))
        progress(number, len(pairs))


def _safe(name: str) -> str:
    return re.sub(r"[^\w.-]+", "_", name)[-48:].strip("_.")
