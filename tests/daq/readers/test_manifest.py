"""Published files against values that their manifest took from other readers."""

import csv
import re

import pytest

from daq.readers import read_file
from tests.support.shared import DATA, needs_data

pytestmark = needs_data
MANIFEST = DATA / "MANIFEST.tsv"
# With no rows at all, pytest would skip the test even in CI.
LINES = MANIFEST.read_text("utf-8").splitlines() if MANIFEST.exists() else ["path", MANIFEST.name]
# What these files do not say themselves.
OPTIONS = {
    "plain_text/elcentro.dat": {"unit": "g"},
    "plain_text/kob.ns": {"unit": "gal"},
    "lab/wn_01.dat": {"dt": 0.01},
    "lab/24f.txt": {"dt": 0.02, "unit": "m/s^2"},
}


@pytest.mark.parametrize(
    "row", list(csv.DictReader(LINES, delimiter="\t")), ids=lambda r: r["path"]
)
def test_count_step_and_peak(row):
    file = read_file(DATA / row["path"], **OPTIONS.get(row["path"], {}))
    channels = [channel for channel in file.channels if len(channel.values)]

    assert {len(c.values) for c in channels} == set(map(int, row["samples"].split(";")))
    if row["dt_s"].startswith("uneven"):
        steps = channels[0].times[1:] - channels[0].times[:-1]
        assert [steps.min(), steps.max()] == pytest.approx(numbers(row["dt_s"]), rel=0.01)
    else:
        steps = sorted(set(numbers(row["dt_s"].partition("(")[0])))
        assert sorted({c.dt for c in channels}) == pytest.approx(steps, rel=1e-9)

    if peaks := numbers(row["peak_m_s2"]):
        found = [c.in_si().peak for c in channels if c.in_si().unit == "m/s^2"]
    else:
        peaks = numbers(re.search(r"peaks? (?:in .*?|counts) [\d.].*", row["peak_source"])[0])
        found = [c.peak for c in channels]
    assert found[: len(peaks)] == pytest.approx(peaks, rel=1e-5)


def numbers(text):
    return [float(word) for word in re.findall(r"\d+(?:\.\d+)?(?:e-\d+)?", text)]
