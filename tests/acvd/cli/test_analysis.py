"""The commands as a user types them, on runs that the real service recorded."""

import json
import shutil

import pytest
from typer.testing import CliRunner

from acvd.cli.main import app
from acvd.experiments.prepare import prepare
from acvd.experiments.requests import parse_request
from acvd.report.build import build_report
from acvd.rig.load import load_rig
from acvd.service.oneshot import perform
from acvd.validation.validate import validate_run
from daq.errors import InputError
from tests.support.cli import acvd, acvd_json
from tests.support.runs import make_rig, shake, sweep
from tests.support.shared import DATA, EL_CENTRO, needs_data

TIMELINES = (
    [[0, "A"], [10, "C"], [30, "A"], [43, "C"], [46, "D"]],
    [[0, "A"], [10, "D"], [28, "C"]],
)


def invoke(*arguments):
    """In this process, which spares a start-up."""
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


@needs_data
@pytest.mark.parametrize(("file", "timeline"), list(zip(EL_CENTRO, TIMELINES, strict=True)))
def test_el_centro_gives_the_published_laws_timeline(file, timeline):
    for scale in (1, 0.01):
        result = json.loads(invoke("replay", file, "--scale", scale, "--json").stdout)
        assert result["axes"] == {"x": {"timeline": timeline}}


@needs_data
@pytest.mark.parametrize(
    ("pattern", "options"),
    [("lab/MatLAB_01_*.csv", {"channel": "Table accel"}), ("knet/ISKH01*", {"scale": 0.2})],
)
def test_published_records_drive_the_rig_and_validate(tmp_path, pattern, options):
    files, rig = [str(path) for path in sorted(DATA.glob(pattern))], load_rig()
    request = parse_request({"kind": "earthquake", "motions": files, "speed": "max", **options}, "")
    (run,) = perform(rig, prepare(request, rig, None), tmp_path / "run")
    result = validate_run(run).to_dict()
    assert result["passed"] and not run.summary["faults"]
    for found in list(result["axes"].values())[: len(files)]:
        assert found["mode_agreement"] == 1
        assert found["displacement_error"] < 0.05 and found["force_error"] < 0.05


def test_the_exit_status_tells_a_failed_validation_from_bad_input(tmp_path):
    run = shake(tmp_path / "run", make_rig(simulation={"build_error": -0.3}), sweep(seconds=9))
    result = acvd_json("replay", run.folder, status=1)
    assert result["passed"] is False and "damping of mode A" in result["problems"][0]
    assert "is not a run" in acvd("replay", tmp_path, status=2).stderr


def test_a_run_goes_out_and_comes_back_through_every_command(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exported = invoke("export", run.folder, "log.csv", "--json")
    assert "Simulated" in exported.stderr and json.loads(exported.stdout) == {"out": "log.csv"}
    assert "Modes in x, from the log: A, C at" in invoke("import", "log.csv", "--out", "new").stdout
    assert "PASSED" in invoke("replay", "new/run.json").stdout
    assert "lower_stiffness" in invoke("fit", "new", "--out", "fit.toml", "--plot", "f.png").stdout
    cases = ("--case", "window=5", "--case", "D")
    assert (
        "D held" in invoke("whatif", "new", *cases, "--rig", "fit.toml", "--plot", "w.png").stdout
    )
    result = json.loads(invoke("whatif", "new", *cases, "--json").stdout)
    assert [case["name"] for case in result["cases"]] == [
        "measured",
        "same law",
        "window=5",
        "D held",
    ]
    assert result["cases"][1]["axes"]["x"]["timeline"] == run.summary["axes"]["x"]["timeline"]
    assert (
        json.loads(invoke("fit", "new", "--json").stdout)["periods"][0]["output"] == "mass_disp_x"
    )
    reported = json.loads(invoke("report", "new", "report.html", "--json").stdout)
    assert reported == {"out": "report.html", "passed": True, "verdict": "pass", "blamed": []}
    assert "Imported from the log log.csv" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all((tmp_path / name).read_bytes().startswith(b"\x89PNG") for name in ("f.png", "w.png"))


@pytest.mark.parametrize("words", ["export bare out.csv", "report bare out.html", "fit bare"])
def test_a_run_that_lost_its_samples_is_refused(words, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(run.folder, "bare", ignore=shutil.ignore_patterns("samples.*"))
    with pytest.raises(InputError, match="bare holds no samples"):
        invoke(*words.split())
    assert [path.name for path in tmp_path.iterdir()] == ["bare"]


def test_a_switching_tests_report_holds_its_own_results(tmp_path):
    rig = make_rig(simulation={"build_errors": {"x": {"D": 0.3}}})
    request = parse_request({"kind": "switching", "speed": "max", "modes": ["C", "D"]}, "")
    (run,) = perform(rig, prepare(request, rig, None), tmp_path / "run")
    report = build_report(run)
    sections = {section.title: section for section in report.sections}
    assert not report.passed and "mode D" in sections["Verdict"].text[0]
    assert sections["Switching test"].images[0].startswith(b"\x89PNG")
    assert "Loops" in sections and "Spectra" not in sections
