"""Damage anywhere costs at most two seconds, shows as a gap, and changes no value."""

import io
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from acvd.importing.log import import_log
from acvd.runs.labels import caveats
from acvd.runs.run import open_run
from acvd.validation.decisions import check_decisions
from benchmarks._damage import KINDS, Cost, Victim, damaged, noise_run
from daq.drive import Drive
from daq.errors import InputError, InputWarning
from daq.recording.drive import DRIVE, drive_file, read_drive
from daq.recording.frames import starts
from daq.recording.stream import BLOCK
from tests.project.promises.stored import RUNS
from tests.support.runs import cut_short, shake, sweep

CHECKED = Path(__file__).with_name("fixtures") / "format-1-checked"


@pytest.fixture(scope="module")
def shaken(tmp_path_factory):
    return shake(tmp_path_factory.mktemp("shaken") / "run", drive=sweep(seconds=20))


def costs(victim, count):
    rng, size = np.random.default_rng(6), len(victim.data)
    for kind in KINDS:
        for place in (0, 400, size - BLOCK, size - 1, *rng.integers(size, size=count).tolist()):
            yield victim.cost(damaged(victim.data, kind, place, rng)), (kind, place)


@pytest.mark.parametrize(("rate", "channels"), [(10, 1), (100, 2), (1000, 12)])
def test_damage_anywhere_costs_two_seconds_at_most(tmp_path, rate, channels):
    victim = Victim(noise_run(tmp_path / "run", rate, channels, 6), tmp_path / "copy")
    found = list(costs(victim, 8))
    for cost, where in found:
        assert cost.seconds <= 2 and cost.counted and not cost.wrong, where
    assert max(cost.seconds for cost, _ in found) >= 0.5


@pytest.mark.parametrize("name", ["energy", "fault"])
def test_an_old_run_is_read_past_damage_too(tmp_path, name):
    for cost, where in costs(Victim(open_run(RUNS / name), tmp_path / "copy"), 4):
        assert cost.seconds <= 2 and cost.counted and not cost.wrong, where


@pytest.mark.parametrize("folder", [RUNS / "energy", RUNS / "killed", CHECKED])
def test_a_changed_time_zero_in_the_schema_moves_no_time(tmp_path, folder):
    victim = Victim(open_run(folder), tmp_path / "copy")
    zero = victim.run.time_zero
    data = victim.data.replace(b"%d\0" % zero, b"%d\0" % (zero + 1), 1)
    assert data[:300] != victim.data[:300] and victim.open_with(data).time_zero == zero


def test_a_time_zero_that_nothing_recalls_is_said_to_be_lost(tmp_path):
    victim = Victim(open_run(RUNS / "killed"), tmp_path / "copy")
    run = victim.open_with(bytes(3 * BLOCK) + victim.data[3 * BLOCK :])
    assert run.summary["samples"] and any("Time zero was lost" in text for text in caveats(run))


def test_a_block_from_another_run_is_not_taken_for_this_one(tmp_path):
    victim = Victim(noise_run(tmp_path / "a", 100, 2, 12), tmp_path / "copy")
    other = (
        noise_run(tmp_path / "b", 100, 2, 12, first=1050).folder / "samples.arrows"
    ).read_bytes()
    for place in range(0, 8 * BLOCK, BLOCK):
        block = other[place + BLOCK // 3 :][:BLOCK]
        cost = victim.cost(victim.data[:place] + block + victim.data[place + BLOCK :])
        assert cost.seconds <= 2 and cost.counted and not cost.wrong


def test_a_later_batch_in_an_earlier_ones_place_costs_only_that_one(tmp_path):
    victim = Victim(noise_run(tmp_path / "run", 100, 2, 12), tmp_path / "copy")
    places = list(starts(io.BytesIO(victim.data), 0))
    data, batch = bytearray(victim.data), victim.data[places[20] : places[21]]
    data[places[3] : places[4]] = batch
    assert victim.cost(bytes(data)) == Cost(0.5, counted=True, wrong=False)


@pytest.mark.parametrize("share", [0, 0.3])
def test_replay_picks_up_again_after_damage(shaken, tmp_path, share):
    victim = Victim(shaken, tmp_path / "copy")
    place = int(share * len(victim.data))
    run = victim.open_with(victim.data[:place] + bytes(BLOCK) + victim.data[place + BLOCK :])
    check = check_decisions(run)
    assert check.first_mismatch is None and 0.7 < check.agreement < 1  # all but 5 s of 20
    assert run.summary["axes"]["x"]["timeline"] == shaken.summary["axes"]["x"]["timeline"]


def test_a_lost_end_keeps_its_outcome_and_its_faults(tmp_path):
    victim = Victim(open_run(RUNS / "fault"), tmp_path / "copy")
    summary, whole = victim.open_with(victim.data[:9000]).summary, victim.run.summary
    assert summary["outcome"] == "fault" and summary["faults"] == whole["faults"]
    assert summary["gaps"][-1][1] == whole["end"] and not summary["complete"]


@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_a_run_that_was_cut_short_has_an_outcome(shaken, tmp_path, share):
    assert cut_short(shaken, tmp_path / "cut", share).summary["outcome"] == "interrupted"


@pytest.mark.parametrize("name", ["run.json", "rig.toml", "spare.zip"])
def test_damage_to_a_small_file_costs_nothing(tmp_path, name):
    whole, rng = open_run(CHECKED), np.random.default_rng(2)
    folder = shutil.copytree(CHECKED, tmp_path / "copy")
    data = (folder / name).read_bytes()
    places = [("zeroed", 0), *(("flipped", p) for p in rng.integers(len(data), size=25).tolist())]
    for kind, place in places:
        (folder / name).write_bytes(damaged(data, kind, place, rng))
        run = open_run(folder)
        assert (run.manifest, run.rig.text) == (whole.manifest, whole.rig.text)
        assert run.restored == [name] * (name != "spare.zip")


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [("run.json", b'"rate": 100', b'"rate": 200'), ("rig.toml", b"format = 1", b"format = 1 ")],
)
def test_a_change_is_told_and_with_no_spare_copy_refused(tmp_path, name, old, new):
    folder = shutil.copytree(CHECKED, tmp_path / "copy")
    (folder / name).write_bytes((folder / name).read_bytes().replace(old, new))
    assert f"{name} was changed or damaged" in " ".join(caveats(open_run(folder)))
    (folder / "spare.zip").unlink()
    with pytest.raises(InputError, match=f"{name} .*damaged"):
        open_run(folder).dataframe()


def test_an_old_runs_changed_rate_is_refused(tmp_path):
    path = shutil.copytree(RUNS / "energy", tmp_path / "copy") / "run.json"
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"rate": 101.0}))
    with pytest.raises(InputError, match="its rate and its summary disagree"):
        open_run(path.parent)


def test_a_damaged_drive_is_refused_or_whole(tmp_path):
    values, rng = np.random.default_rng(0).normal(size=(900, 2)), np.random.default_rng(1)
    data, refused = drive_file(Drive(0.01, values, "acceleration", 3, 4))[DRIVE], 0
    for place in (*range(400), *range(len(data) - 600, len(data), 2)):
        (tmp_path / DRIVE).write_bytes(damaged(data, "flipped", place, rng))
        try:
            drive = read_drive(tmp_path)
            assert np.array_equal(drive.values, values) and (drive.dt, drive.lead) == (0.01, 3)
        except InputError:
            refused += 1
    assert refused > 200


def test_the_stored_run_with_checkpoints_replays_whole_and_after_damage(tmp_path):
    victim = Victim(open_run(CHECKED), tmp_path / "copy")
    assert victim.run.complete and check_decisions(victim.run).agreement == 1
    check = check_decisions(victim.open_with(bytes(BLOCK) + victim.data[BLOCK:]))
    assert check.first_mismatch is None and check.agreement > 0.3


def test_an_imported_log_is_as_safe_as_a_recording(tmp_path):
    rows = "".join(f"{i / 50},{np.sin(i / 5):.4f}\n" for i in range(1000))
    (tmp_path / "log.csv").write_text("time [s],table_accel_x [m/s^2]\n" + rows)
    with pytest.warns(InputWarning):
        run = import_log(tmp_path / "log.csv", tmp_path / "run")
    for cost, where in costs(Victim(run, tmp_path / "copy"), 1):
        assert cost.seconds <= 2 and cost.counted and not cost.wrong, where
