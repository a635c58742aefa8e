"""The following trip on simulated tables: false trips, and the time that a true one takes.

python -m benchmarks.following RECORD...

Each record is corrected, and played in x with the next one in y: at the table's limits, at a
quarter of them and at a twentieth. Faults begin with the motion, or in its strongest second.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from acvd.rig.following import band_taps, filtered, running_mean
from acvd.rig.model import Rig
from benchmarks._table import TABLES, fitted, motions_in, shaken, table_rig, trip
from daq.drive import Drive
from sim.rig.settings import Fault

SHARES = (1.0, 0.25, 0.05)
FAULTS: dict[str, dict[str, str | float]] = {
    "gain 0.5": {"kind": "table-gain", "value": 0.5},
    "gain 2": {"kind": "table-gain", "value": 2.0},
    "wrong sign": {"kind": "table-gain", "value": -1.0},
    "dead": {"kind": "table-dead"},
    "crossed": {"kind": "table-crossed"},
}
STRONG = 0.25  # m/s² RMS within the band over a second, and half of the record's most


def strong_shaking(drive: Drive, rig: Rig) -> tuple[float, float] | None:
    """When its first strong second begins, and its strongest."""
    taps, second = band_taps(rig.following_band, drive.dt), round(1 / drive.dt)
    size = np.sqrt(running_mean(filtered(drive.values[:, :1], taps) ** 2, second)[:, 0])
    if size.max() < STRONG:
        return None
    ends = np.argmax(size >= max(STRONG, size.max() / 2)), np.argmax(size)
    first, strongest = (max(0.0, float(drive.time[end]) - 1) for end in ends)
    return first, strongest


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("records", nargs="+", type=Path)
    motions = list(motions_in(parser.parse_args().records))
    rigs = [table_rig(lag) for lag in TABLES]
    false, runs = 0, 0
    delays: dict[tuple[str, str], list[float]] = {}
    for number, motion in enumerate(motions):
        pair = [motion, motions[(number + 1) % len(motions)]]
        for share in SHARES:
            drive = fitted(pair if share < 1 else [motion, None], rigs[0], share)
            for lag, rig in zip(TABLES, rigs, strict=True):
                runs += 1
                if found := trip(drive, rig, shaken(drive, rig)):
                    false += 1
                    print(f"false trip: {motion.name} at {share:g}, {lag} ms: {found}")
        rig, drive = rigs[number % len(rigs)], fitted([motion, None], rigs[0], 0.25)
        if (times := strong_shaking(drive, rig)) is None:
            continue
        short = replace(drive, values=drive.values[: round((times[1] + 9) / drive.dt)])
        for name, settings in FAULTS.items():
            for when, at, since in (("from the start", 0.0, times[0]), ("midway", *times[1:] * 2)):
                fault = Fault.model_validate({"target": "x", "at": at, **settings})
                found = trip(drive, rig, shaken(short, rig, [fault])[: len(short.values)])
                delay = (found[0] if found else np.inf) - since
                delays.setdefault((name, when), []).append(delay)
    print(f"{false} false trips in {runs} runs of {len(motions)} motions")
    print(f"{'seconds from strong shaking':30} {'median':>7} {'worst':>7}  within 1 s")
    for (name, when), found_after in delays.items():
        prompt = f"{sum(d <= 1 for d in found_after)} of {len(found_after)}"
        row = f"{np.median(found_after):7.2f} {max(found_after):7.2f}  {prompt}"
        print(f"{name + ', ' + when:30} {row}")


if __name__ == "__main__":
    main()
