"""Uploads, the list of runs, and thinning for charts."""

import json
import os

import numpy as np
import pytest

from daq.errors import InputError
from dashboard.views.experiment.library import list_files, store
from dashboard.views.runs.catalogue import list_runs
from dashboard.views.stamps import stamps
from dashboard.views.thinning import thin

RECORD = b"time [s],accel [g]\n0,0\n0.01,0.1\n0.02,0\n"


def test_an_upload_never_replaces_another(tmp_path):
    other = RECORD.replace(b"0.1", b"0.2")
    names = [store(tmp_path, "a.csv", content) for content in (RECORD, other, RECORD, other)]
    assert names == ["a.csv", "a-2.csv", "a.csv", "a-2.csv"]
    assert [(tmp_path / name).read_bytes() for name in list_files(tmp_path)] == [other, RECORD]


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("../../up.csv", "up.csv"),
        ("C:\\data\\a:b?.csv", "a_b_.csv"),
        ("CON.csv", "_CON.csv"),
        ("..", "_"),
        ("-", "_-"),
        (".hidden", "hidden"),
        ("神戸" * 99 + ".csv", "神戸" * 24 + ".csv"),
    ],
    ids=range(7),
)
def test_an_uploads_name_suits_any_pc(tmp_path, name, kept):
    assert store(tmp_path / "motions", name, RECORD) == kept
    assert list_files(tmp_path) == [f"motions/{kept}"]


@pytest.mark.parametrize(("name", "content"), [("a.csv", b""), ("plan.toml", b"format = 1")])
def test_an_unreadable_upload_is_not_kept(tmp_path, name, content):
    with pytest.raises(InputError, match=f"^{name}: "):
        store(tmp_path, name, content)
    assert not list_files(tmp_path)


def test_nested_unfinished_and_damaged_runs_are_all_listed(tmp_path):
    def write(name, text):
        (tmp_path / name).mkdir(parents=True)
        (tmp_path / name / "run.json").write_text(text)

    base = {"format": 1, "rate": 100, "simulated": False, "rig": "r"}
    base["experiment"] = {"kind": "earthquake", "title": "Kobe"}
    summary = {"outcome": "aborted", "faults": []}
    write("plan/1", json.dumps(base | {"created": "2030-01-01T10:00", "summary": summary}))
    write("crashed", json.dumps(base | {"created": "2030-01-02T10:00"}))
    write("torn", "{")
    entries = list_runs(tmp_path)
    listed = [(entry.name, entry.outcome) for entry in entries]
    assert listed == [("crashed", "unfinished"), ("plan/1", "aborted"), ("torn", "damaged")]
    assert [entry.name for entry in entries if entry.matches("kobe ABORTED")] == ["plan/1"]


def test_a_file_replaced_by_one_of_the_same_age_and_size_is_read_again(tmp_path):
    for name in "ab":
        (tmp_path / name).write_text(name)
        os.utime(tmp_path / name, (1e9, 1e9))
    before = stamps(tmp_path, ["a"])
    assert stamps(tmp_path, ["missing", "a"]) == before
    (tmp_path / "b").replace(tmp_path / "a")
    assert stamps(tmp_path, ["a"]) != before


def test_thinning_keeps_spikes_and_gaps():
    time = np.arange(10_001.0)
    values = np.sin(time / 500)
    values[[1234, 1235, 10_000]] = 9, -7, 5
    values[5050] = np.nan
    kept, thinned = thin(time, values, 100)
    assert len(kept) < 210 and (np.diff(kept) > 0).all()
    assert {1234, 1235, 5050, 10_000} <= set(kept)
    np.testing.assert_equal(thinned, values[kept.astype(int)])
