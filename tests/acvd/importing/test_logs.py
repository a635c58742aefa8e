"""Other controllers' logs: importing them, and finding their window phase."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from nptdms import ChannelObject, TdmsWriter

from acvd.importing.log import import_log
from acvd.runs.export.export import export_run
from acvd.validation.fit import fit_run
from acvd.validation.validate import validate_run
from controller.law.bare import BareLaw
from daq.errors import InputError, InputWarning
from tests.support.runs import make_rig, shake, sweep

MAP = Path(__file__).with_name("fixtures") / "format-1-map.toml"
MINIMAL = """format = 1
dt = 0.01
[channels]
table_accel_x = { column = "acc", unit = "gal", zero = false }
"""
MODES = 'modes.x = { column = "valve", values = { A = 1, C = 2, D = 3 } }\n'
DECISIONS = MINIMAL.replace("[channels]", MODES + "[channels]")


def as_logged(run):
    """In a lab's own units and signs, with offsets, and with no time column."""
    frame = run.dataframe()
    return pd.DataFrame(
        {
            "acc": frame["table_accel_x"] * 100 + 7,
            "laser": 40 - frame["mass_disp_x"] * 1000,
            "load": frame["damper_force_x"] / 1e4,
            "valve": frame["mode_x"].cat.codes + 1,
        }
    )


def imported(tmp_path, log, text=None):
    if isinstance(log, pd.DataFrame):
        log.to_csv(tmp_path / "log.csv", index=False, float_format="%.5f")
        log = tmp_path / "log.csv"
    if text:
        (tmp_path / "map.toml").write_text(text, encoding="utf-8")
    channel_map = tmp_path / "map.toml" if text else MAP
    return import_log(log, tmp_path / "imported", channel_map=channel_map, rig=make_rig())


def write_tdms(frame, path):
    with TdmsWriter(path) as writer:
        writer.write_segment([ChannelObject("log", n, frame[n].to_numpy(float)) for n in frame])


def write_lvm(frame, path):
    def row(key, value):
        return key + f"\t{value}" * frame.shape[1] + "\t\n"

    header = (
        "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDecimal_Separator\t,\n"
        "X_Columns\tNo\n***End_of_Header***\t\n\t\nChannels\t4\n"
        f"{row('Samples', len(frame))}{row('X0', 0)}{row('Delta_X', '0,01')}***End_of_Header***\n"
    )
    table = frame.set_axis(pd.Index([""] * len(frame), name="X_Value"))
    path.write_text(header + table.to_csv(sep="\t", decimal=",", lineterminator="\n"))


@pytest.mark.parametrize("write", [lambda f, p: f.to_csv(p, index=False), write_tdms, write_lvm])
def test_a_mapped_log_validates(run, tmp_path, write):
    write(as_logged(run), tmp_path / "log")
    result = validate_run(imported(tmp_path, tmp_path / "log")).to_dict()
    x = result["axes"]["x"]
    assert result["passed"] and result["simulated"] and result["checks"]["valves"]["passed"] is None
    assert x["timeline"] == run.summary["axes"]["x"]["timeline"] and x["mode_agreement"] == 1
    assert x["displacement_error"] < 0.05 and x["force_error"] < 0.05
    fitted = [fit["value"] for fit in x["damping"].values()]
    assert fitted == pytest.approx([587e3, 235e3, 94e3], rel=0.03)


def test_a_damper_that_is_off_fails_without_a_stroke_channel(tmp_path):
    off = shake(tmp_path / "off", make_rig(simulation={"build_errors": {"x": {"C": -0.3}}}))
    (problem,) = validate_run(imported(tmp_path, as_logged(off))).problems
    assert "damping of mode C" in problem


def test_an_export_comes_back_without_a_map_and_keeps_its_gap(gapped, tmp_path):
    export_run(gapped, tmp_path / "run.csv")
    with pytest.warns(InputWarning):
        run = import_log(tmp_path / "run.csv", tmp_path / "again")
    assert run.simulated and run.summary["gaps"] == gapped.summary["gaps"] == [[6.05, 9.05]]
    for axis in "xy":
        assert run.summary["axes"][axis]["timeline"] == gapped.summary["axes"][axis]["timeline"]


def test_a_tdms_export_comes_back_still_labelled_simulated(run, tmp_path):
    export_run(run, tmp_path / "run.tdms")
    again = import_log(tmp_path / "run.tdms", tmp_path / "again")
    assert again.simulated and validate_run(again).passed


def test_volts_take_the_rig_files_calibration_and_give_the_modes(run, tmp_path):
    names = [f"{name} [V]" for name in run.rig.channels]
    volts = pd.DataFrame(np.vstack([batch.volts for batch in run.batches()]), columns=names)
    volts[names[-2:]] *= 6  # the dividers
    volts.to_csv(tmp_path / "raw.csv", index=False)
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        raw = import_log(tmp_path / "raw.csv", tmp_path / "raw", rig=run.rig, dt=0.01)
    result = validate_run(raw)
    assert result.passed and not result.valves.checked
    assert raw.manifest["experiment"]["mode_sources"] == {"x": "valves"}
    assert result.physics.axes["x"].errors["damper_force"] < 0.05
    fit_run(raw).write_rig(tmp_path / "fitted.toml")  # the lab's own file, not the log's 1:1 one
    assert "[sensors.capacitive]" in (tmp_path / "fitted.toml").read_text(encoding="utf-8")


def other_controller(start):
    """The law with its first window ``start`` samples into a log that opens with 5 s of rest."""
    rig, accel = make_rig(), np.concatenate([np.zeros(500), sweep()[:, 0]])
    law = BareLaw(rig.dampers(), rig.law.settings(), 0.01)
    decided = law.process(np.concatenate([np.zeros(max(0, -start)), accel[max(0, start) :]]))
    modes = np.concatenate([np.zeros(max(0, start), int), decided.modes[max(0, -start) :, 0]])
    return pd.DataFrame({"acc": accel * 100, "valve": modes + 1}), decided


@pytest.mark.parametrize("start", [0, 37, 581])
def test_the_window_phase_is_found(tmp_path, start):
    log, _ = other_controller(start)
    result = validate_run(imported(tmp_path, log, DECISIONS))
    x = result.to_dict()["axes"]["x"]
    assert result.passed and x["mode_agreement"] == 1 and x["disagreements"] == []
    assert round(x["window_start"] * 100) % 100 == start % 100


def test_a_switch_on_tiny_input_is_excused(tmp_path):
    result = validate_run(imported(tmp_path, other_controller(-463)[0], DECISIONS))
    (early,) = result.decisions.axes["x"]["disagreements"]
    assert result.passed and (early["start"], early["near_tie"]) == (5.37, False)
    assert round(result.decisions.axes["x"]["window_start"] * 100) % 100 == 37


def test_a_near_tie_is_marked_and_a_plain_error_fails(tmp_path):
    log, decided = other_controller(81)
    switch = np.flatnonzero(np.diff(log["valve"]))[0] + 1
    a, c, _ = decided.indices[list(decided.window_ends + 81).index(switch), 0]
    assert 0 < 1 - a / c < 0.05
    log.loc[switch : switch + 99, "valve"] = 1  # one window late
    (tmp_path / "late").mkdir()
    result = validate_run(imported(tmp_path / "late", log, DECISIONS))
    (late,) = result.decisions.axes["x"]["disagreements"]
    assert result.passed and late["near_tie"] and late["start"] == switch / 100
    assert late["margin"] == pytest.approx(1 - a / c, abs=0.005)

    log.loc[1681:1880, "valve"] = 3
    result = validate_run(imported(tmp_path, log, DECISIONS))
    assert not result.passed and result.decisions.first_mismatch["time"] == 16.81
    assert "logged mode D where the law gives A" in result.problems[0]


def test_a_near_tie_does_not_excuse_a_controller_that_never_switches(tmp_path):
    log = other_controller(81)[0][:3400]
    assert not validate_run(imported(tmp_path, log.assign(valve=1), DECISIONS)).passed


def test_assumed_modes_are_never_counted_as_agreement(run, tmp_path):
    with pytest.warns(InputWarning, match="from the rig's law"):
        result = validate_run(imported(tmp_path, as_logged(run), MINIMAL + "[modes]\nx.law = true"))
    assert not result.passed and result.to_dict()["axes"]["x"]["mode_agreement"] is None


def test_a_log_that_begins_during_the_shaking_validates(run, tmp_path):
    result = validate_run(imported(tmp_path, as_logged(run)[833:]))
    assert result.passed and result.physics.axes["x"].errors["mass_disp"] < 0.05


def test_uneven_times_are_resampled_and_a_pause_is_a_gap(run, tmp_path):
    log = as_logged(run)
    log.insert(
        0, "time [s]", np.arange(4000) / 100 + np.random.default_rng(0).uniform(0, 0.002, 4000)
    )
    with pytest.warns(InputWarning):
        result = imported(tmp_path, log.drop(range(1000, 1200)), DECISIONS)
    ((start, end),) = result.summary["gaps"]
    assert (start, end) == pytest.approx((10, 12), abs=0.02)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (', unit = "gal"', "", "channels.table_accel_x: the log states no unit"),
        ("dt = 0.01", "", "give `dt`"),
        ('"gal"', '"mm"', "does not convert to m/s"),
        ('"acc"', '"acl"', "no channel 'acl'; the channels are"),
        ("table_accel_x", "mass_accel_x", "table_accel_x: is missing"),
        ("unit =", "units =", "unknown key"),
        (", values = { A = 1, C = 2, D = 3 }", "", "say which mode each stands for"),
        ("C = 2", "B = 2", "modes.x: no mode 'B'"),
        ("C = 2", "C = 1", "two modes have the same value"),
        ("modes.x", "modes.z", "modes.z"),
        ("format = 1", "format = 2", "newer release"),
    ],
)
def test_a_bad_map_is_refused_and_leaves_nothing(run, tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"map.toml.*{message}"):
        imported(tmp_path, as_logged(run)[:200], DECISIONS.replace(old, new))
    assert not (tmp_path / "imported").exists()
