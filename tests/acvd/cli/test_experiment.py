"""The commands and functions, through the real service and control process."""

import io
import json
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from acvd.cli.experiment.execute import RunOptions, confirm, execute
from acvd.runs.run import open_run
from acvd.scripting import run_plan, run_test, switching_test
from daq.errors import InputError
from tests.acvd.experiments.bench import make_rig, rig_text
from tests.support.cli import COMMAND, acvd, acvd_json
from tests.support.shared import EL_CENTRO, needs_data

FIXTURES = Path(__file__).parents[1] / "experiments" / "fixtures"
PULSE = (FIXTURES / "pulse.txt", "--unit", "gal", "--dt", "0.5")


def rig_file(folder, **tables):
    with socket.create_server(("127.0.0.1", 0)) as server:
        broker = {"port": server.getsockname()[1]}
    path = folder / "rig.toml"
    patient = {"stale_after": 30}
    path.write_text(rig_text(broker=broker, supervisor=patient, **tables), encoding="utf-8")
    return path


@needs_data
def test_el_centro_gives_the_same_decisions_at_any_speed(tmp_path):
    rig = rig_file(tmp_path)
    arguments = *EL_CENTRO, "--scale", 0.25, "--rig", rig, "--out", tmp_path / "max"
    result = acvd_json("run", *arguments, "--speed", "max")
    assert (result["simulated"], result["faults"], result["lost_samples"]) == (True, [], 0)
    for axis in result["axes"].values():
        assert axis["peak_displacement"] == pytest.approx(0.020, abs=0.002)
        assert 12.5e3 < axis["peak_force"] < 15.5e3
    assert [mode for _, mode in result["axes"]["y"]["timeline"]] == ["A", "D", "C"]

    paced = run_test(*EL_CENTRO, scale=0.25, rig=rig, speed=20, out=tmp_path / "paced")
    assert (paced.summary["faults"], paced.summary["lost_samples"]) == ([], 0)
    for name, axis in paced.summary["axes"].items():
        assert axis["timeline"] == result["axes"][name]["timeline"]


def test_resonance_finds_the_peaks_and_a_damper_that_is_15_percent_off(tmp_path):
    errors = {"y": {"A": "15 %", "C": "-15 %", "D": "15 %"}}
    rig, plot = rig_file(tmp_path, simulation={"build_errors": errors}), tmp_path / "curves.png"
    result = acvd_json("resonance", "--speed", "max", "--rig", rig, "--plot", plot)
    assert result["axes"]["x"]["A"]["peak_frequency"] == pytest.approx(0.69, abs=0.03)
    assert result["axes"]["x"]["D"]["peak_frequency"] == pytest.approx(0.45, abs=0.03)
    fitted = [result["axes"]["y"][mode]["damping"] for mode in "ACD"]
    assert fitted == pytest.approx([587e3 * 1.15, 235e3 * 0.85, 94e3 * 1.15], rel=0.02)
    assert open_run(result["run"]).complete and plot.read_bytes().startswith(b"\x89PNG")


def test_slow_valves_fail_the_switching_test(tmp_path):
    rig = rig_file(tmp_path, simulation={"valve_lag": "0.2 s"})
    done = acvd("switching", "--speed", "max", "--rig", rig, "--modes", "A,D", status=1)
    assert "took 0.21 s, more than 0.1 s" in done.stdout and "NOT PASSED" in done.stdout
    assert "SIMULATED" in done.stdout and "playing" in done.stderr


def test_a_plan_stops_at_a_fault(tmp_path):
    plan = tmp_path / "plan.toml"
    step = '[[step]]\nkind = "switching"\nmodes = ["A"]\nstroke = "{} mm"\n'
    plan.write_text("format = 1\nrest = 1\n" + "".join(map(step.format, (30, 75, 30))))
    done = acvd("plan", plan, "--speed", "max", "--out", tmp_path / "day", "--json", status=1)
    result = json.loads(done.stdout)
    assert "warning: step 2: damper_force_x would reach" in done.stderr
    assert (result["passed"], result["steps"], result["completed"]) == (False, 3, 1)
    assert [run["outcome"] for run in result["runs"]] == ["completed", "fault"]
    assert "trip level" in result["runs"][1]["faults"][0]["cause"]
    assert len(list((tmp_path / "day").iterdir())) == 2


def test_a_script_runs_a_plan_with_a_held_mode(tmp_path):
    seen = []
    _, quake = run_plan(FIXTURES / "plan-1.toml", speed="max", out=tmp_path, progress=seen.append)
    frame = quake.dataframe().query("0 <= time <= 4")
    assert set(frame["mode_y"]) == {"C"} and seen[-1].outcome == "completed"
    assert frame["table_accel_y"].min() == pytest.approx(-0.4, abs=0.03)
    assert frame["table_accel_x"].abs().max() < 0.03


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
def test_ctrl_c_aborts_and_keeps_the_recording(tmp_path):
    arguments = ["resonance", "--rig", rig_file(tmp_path), "--speed", "5", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen([*COMMAND, *arguments], **pipes) as process:
        assert any("playing" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate()
    result = json.loads(output)
    assert (process.returncode, result["outcome"], result["passed"]) == (1, "aborted", False)
    assert "Traceback" not in errors and open_run(result["run"]).complete


def test_exporting_a_drive_plays_nothing(tmp_path):
    run, drive = tmp_path / "run", tmp_path / "drive.csv"
    result = acvd_json("run", "-", *PULSE, "--out", run, "--export-drive", drive)
    assert result["files"] == [str(drive)] and drive.exists() and not run.exists()
    assert result["peaks"]["table_accel_y"] == pytest.approx(0.8, rel=0.01)


def test_bad_input_is_refused_and_nothing_is_overwritten(tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    assert "never overwritten" in acvd("run", *PULSE, "--out", tmp_path, status=2).stderr
    assert "--speed" in acvd("run", *PULSE, "--speed", "0", status=2).stderr
    with pytest.raises(TypeError, match="sped"):
        switching_test(sped="max")


def test_a_bad_setting_is_named_as_its_option():
    how = RunOptions(None, None, False, False, True, None, False)
    with pytest.raises(InputError, match=r"^--scale: .*; --time-scale: must be greater"):
        execute({"kind": "earthquake", "motions": ["a"], "scale": "x", "time_scale": 0}, how)
    with pytest.raises(InputError, match=r"^--stroke: must be less than or equal to 10"):
        execute({"kind": "switching", "stroke": "40"}, how)


class Keyboard(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("arm", "accept", "warned", "stdin", "refusal"),
    [
        (True, False, False, io.StringIO(), None),
        (True, True, True, io.StringIO(), None),
        (True, False, True, io.StringIO(), "--accept-warnings"),
        (False, True, False, io.StringIO("arm\n"), "give --arm"),
        (False, False, True, Keyboard("arm\n"), None),
        (False, False, False, Keyboard("\n"), "not armed"),
        (True, False, True, Keyboard("y\n"), "not armed"),
    ],
)
def test_real_hardware_needs_arming(monkeypatch, arm, accept, warned, stdin, refusal):
    monkeypatch.setattr(sys, "stdin", stdin)
    how = RunOptions(None, None, arm, accept, False, None, False)
    if refusal is None:
        assert confirm(make_rig(), how, warned)
    else:
        with pytest.raises(InputError, match=refusal):
            confirm(make_rig(), how, warned)
