"""A run of the supervisor's version 2. Never record it again."""

import json
import shutil

import pytest

import acvd
from acvd.validation.decisions import check_decisions
from tests.project.promises.reading import read_run
from tests.project.promises.stored import FORMAT_1, assert_kept

RUN = FORMAT_1.with_name("supervisor-2") / "screened"


def test_it_opens_with_the_same_values():
    then = json.loads(RUN.with_suffix(".json").read_bytes())
    assert_kept(then, read_run(RUN))
    assert acvd.open_run(RUN).complete and (RUN / "drive.npz").exists()


def test_it_replays_with_the_decisions_that_it_recorded():
    run = acvd.open_run(RUN)
    assert [round(fault["time"], 2) for fault in run.summary["faults"]] == [7.51]
    replay = check_decisions(run)
    assert replay.agreement == 1 and not replay.problems


def replayed_as(version, folder):
    run = acvd.open_run(shutil.copytree(RUN, folder / "run"))
    run.manifest["supervisor"] = version
    return check_decisions(run)


def test_the_earlier_rules_do_not_replay_it(tmp_path):
    assert replayed_as(1, tmp_path).problems


def test_rules_of_a_later_release_are_refused(tmp_path):
    with pytest.raises(acvd.InputError, match="upgrade"):
        replayed_as(99, tmp_path)
