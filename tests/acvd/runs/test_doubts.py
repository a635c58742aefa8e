"""A peak over missing data says so."""

import numpy as np
import pytest

from acvd.cli.experiment.present import show_run
from acvd.runs.labels import caveats
from acvd.runs.run import open_run
from tests.project.promises.stored import RUNS
from tests.support.runs import rewrite, shake, sweep

LASER = {"mass_disp_1_x", "mass_disp_x", "damper_stroke_x", "mass_twist_x"}


@pytest.fixture(scope="module")
def shaken(tmp_path_factory):
    return shake(tmp_path_factory.mktemp("shaken") / "run", drive=sweep(seconds=15))


def spoilt(run, folder, volts, start, end):
    column = list(run.rig.channels).index("mass_disp_1_x")

    def change(batch):
        times = run.time(np.arange(batch.first, batch.end))
        rows = (times >= start) & (times < end)
        batch.volts[rows, column] = volts(rows.sum())
        return batch

    return rewrite(run, folder, change)


def test_a_healthy_run_has_no_doubts(shaken):
    assert shaken.summary["doubtful_peaks"] == {} and caveats(shaken) == []


@pytest.mark.parametrize(
    ("doubt", "volts", "seconds"),
    [
        ("missing", lambda n: np.nan, 0.005),
        ("saturated", lambda n: 5.0, 0.005),
        ("stuck", lambda n: 0.1, 5),
        ("stuck", lambda n: np.random.default_rng(0).normal(0, 3e-4, n), 5),
    ],
)
def test_a_bad_laser_puts_just_its_signals_in_doubt(shaken, tmp_path, doubt, volts, seconds):
    run = spoilt(shaken, tmp_path / "run", volts, 10, 10 + seconds)
    assert run.summary["doubtful_peaks"] == {name: [doubt] for name in LASER}
    assert "The true peak of mass_disp_1_x, mass_disp_x" in caveats(run)[0]


def test_a_spike_does_not_make_its_twin_look_dead(shaken, tmp_path):
    run = spoilt(shaken, tmp_path / "run", lambda n: 4.0, 0.98, 1.02)
    assert run.summary["doubtful_peaks"] == {}


def test_the_supervisors_finding_counts_too(shaken, tmp_path):
    def change(batch):
        event = {"kind": "warning", "key": "stuck:pressure_1_x", "cause": "stuck"}
        batch.events.append({"sample": batch.end, **event})
        return batch

    doubts = rewrite(shaken, tmp_path / "run", change).summary["doubtful_peaks"]
    assert doubts == {"pressure_1_x": ["stuck"], "damper_force_x": ["stuck"]}


def test_lost_samples_put_every_peak_in_doubt(shaken, tmp_path):
    run = rewrite(shaken, tmp_path / "run", lambda b: None if 3 < shaken.time(b.end) < 4 else b)
    assert run.summary["doubtful_peaks"] == {name: ["lost"] for name in run.summary["peaks"]}


def test_an_old_run_says_so_too():
    assert ["missing"] in open_run(RUNS / "fault").summary["doubtful_peaks"].values()


def test_the_terminal_marks_the_peak(shaken, tmp_path, capsys):
    show_run(spoilt(shaken, tmp_path / "run", lambda n: np.nan, 10, 11), None)
    text = capsys.readouterr().out
    assert text.count("(in doubt)") == 2 and "readings are missing" in text
