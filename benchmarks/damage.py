"""What one damaged block or bit costs, beside Arrow's own reader, which stops at the damage.

    python -m benchmarks.damage [--trials 500]

Each run takes every kind of damage in turn, at seeded places. The last is a stored run from before
batches were padded and held their time zero.
"""

import argparse
import contextlib
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa

from acvd.runs.run import Run
from benchmarks._damage import KINDS, Victim, damaged, noise_run

SECONDS = 20
SHAPES = ((10, 1), (100, 2), (100, 24), (1000, 24))  # Hz, channels
OLD = Path(__file__).parents[1] / "tests/project/promises/fixtures/format-1/runs/energy"


def rows_by_arrow(data: bytes) -> int:
    rows = 0
    with contextlib.suppress(OSError, ValueError, MemoryError, pa.ArrowException):
        for record in pa.ipc.open_stream(data):
            rows += record.num_rows
    return rows


def trial(name: str, victim: Victim, trials: int) -> None:
    rng, costs, arrow_over = np.random.default_rng(0), [], 0
    for number in range(trials):
        place = int(rng.integers(len(victim.data)))
        data = damaged(victim.data, KINDS[number % len(KINDS)], place, rng)
        costs.append(victim.cost(data))
        arrow_over += victim.run.summary["samples"] - rows_by_arrow(data) > 2 * victim.run.rate
    print(
        f"{name:24} worst {max(c.seconds for c in costs):.2f} s, "
        f"over 2 s {sum(c.seconds > 2 for c in costs)} (Arrow: {arrow_over}), "
        f"not counted {sum(not c.counted for c in costs)}, "
        f"wrong {sum(c.wrong for c in costs)}, of {trials}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=500)
    trials = parser.parse_args().trials
    with tempfile.TemporaryDirectory() as scratch:
        for rate, channels in SHAPES:
            name = f"{channels} channels at {rate} Hz"
            run = noise_run(Path(scratch, name), rate, channels, SECONDS)
            trial(name, Victim(run, Path(scratch, f"{name}, damaged")), trials)
        trial("older, 5 at 100 Hz", Victim(Run(OLD), Path(scratch, "older")), trials)


if __name__ == "__main__":
    main()
