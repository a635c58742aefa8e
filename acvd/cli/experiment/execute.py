"""An experiment from the command line: prepare, predict, ask, play and report."""

import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import typer

from acvd.cli.experiment import present
from acvd.cli.experiment.progress import showing_progress
from acvd.cli.experiment.standing import review
from acvd.cli.output import out, print_json, say, warn, with_flags
from acvd.experiments.experiment import Experiment
from acvd.experiments.export import export_drives
from acvd.experiments.findings import Findings, findings_of
from acvd.experiments.predict import Prediction, predict
from acvd.experiments.prepare import prepare
from acvd.experiments.requests import AnyRequest, Plan, Seen, parse_request
from acvd.experiments.results import analyse
from acvd.rig.load import load_rig
from acvd.rig.model import Rig
from acvd.runs.run import Run
from acvd.scripting import default_folder
from daq.errors import InputError
from daq.output import check_plot
from daq.recording.folder import require_new
from daq.settings import validate


@dataclass(frozen=True)
class RunOptions:
    """The options that say how to go about an experiment, rather than what it is."""

    rig: Path | None
    out: Path | None
    arm: bool
    accept_warnings: bool
    dry_run: bool
    export_drive: Path | None
    as_json: bool
    plot: Path | None = None


def execute(settings: dict[str, Any], how: RunOptions) -> None:
    seen = validate(Seen, {"signal": settings.pop("signal", None)}, "--signal")
    request = _request(settings)
    rig, plan = load_rig(how.rig), isinstance(request, Plan)
    plays = not (how.dry_run or how.export_drive)
    if how.plot and not plays:
        raise InputError("--plot draws a test's results, so it needs the test to be played")
    check_plot(how.plot)
    if plays and how.out:
        require_new(how.out)
    experiments = prepare(request, rig, None, exported=how.export_drive is not None)
    predictions = [predict(experiment, rig) for experiment in experiments]
    for number, (experiment, prediction) in enumerate(zip(experiments, predictions, strict=True)):
        step = f"step {number + 1}: " if plan else ""
        say(f"{step}{experiment.title} ({experiment.drive.duration:.0f} s)")
        for text in prediction.notes:
            say(with_flags(f"note: {step}{text}"))
        for text in () if plays and prediction.refusals else prediction.warnings:
            warn(step + text)
    findings = findings_of(experiments, predictions)
    if not plays:
        findings.require_as_seen(seen)
        _preview(experiments, predictions, findings, rig, how, plan)
        return
    findings.require_playable(seen)

    from acvd.service.oneshot import perform

    warned = bool(findings.warnings)
    folder = how.out or default_folder(request.kind)
    with showing_progress() as progress:
        runs = perform(
            rig,
            experiments,
            folder,
            progress=progress,
            confirm=lambda: confirm(rig, how, warned),
            review=lambda standing: review(rig.name, how.accept_warnings, standing),
        )
    _report(runs, len(experiments), how, plan)


def _request(settings: dict[str, Any]) -> AnyRequest:
    """Errors name a setting as the option that gave it."""
    try:
        return parse_request({k: v for k, v in settings.items() if v is not None}, "")
    except InputError as error:
        key = rf"(^: |; )({'|'.join(settings)})(?:\.\d+)?:"
        message = re.sub(key, lambda m: f"{m[1]}--{m[2].replace('_', '-')}:", str(error))
        raise InputError(message.removeprefix(": ")) from None


def _preview(
    experiments: list[Experiment],
    predictions: list[Prediction],
    findings: Findings,
    rig: Rig,
    how: RunOptions,
    plan: bool,
) -> None:
    files = export_drives(experiments, rig, how.export_drive) if how.export_drive else []
    pairs = list(zip(experiments, predictions, strict=True))
    if how.as_json:
        steps = [present.prediction_document(*pair) for pair in pairs]
        whole = {"signal": findings.signal, "warnings_hash": findings.warnings_hash}
        whole_and_files = {**whole, "files": list(map(str, files))}
        print_json(({"steps": steps} if plan else steps[0]) | whole_and_files)
    else:
        for experiment, prediction in pairs:
            present.show_prediction(experiment, prediction, rig)
        warnings = f", and the warnings' is {findings.warnings_hash}" * bool(findings.warnings)
        out.print(f"The signal's hash is {findings.signal}{warnings}.", soft_wrap=True)
    if findings.refusals:
        say("As it is, this signal will not be played: it is beyond the table's limits.")
    if files:
        say(f"Wrote {', '.join(map(str, files))}.")
        say("To record, repeat this command with --trigger in place of --export-drive.")


def confirm(rig: Rig, how: RunOptions, warned: bool) -> bool:
    """Whoever typed --arm had not yet seen the warnings."""
    if how.arm and (how.accept_warnings or not warned):
        return True
    if not (sys.stdin and sys.stdin.isatty()):
        needed = "--arm and --accept-warnings" if warned else "--arm"
        raise InputError(f"{rig.name} is real hardware, with no terminal to ask in: give {needed}")
    despite = ", despite the warnings above" if warned else ""
    say(f"{rig.name} is about to MOVE{despite}. Check that everyone is clear, then type: arm")
    if sys.stdin.readline().strip().lower() != "arm":
        raise InputError("the rig was not armed, so nothing has moved")
    return True


def _report(runs: list[Run], planned: int, how: RunOptions, plan: bool) -> None:
    results = [analyse(run) for run in runs]
    completed = sum(r.summary["outcome"] == "completed" and not r.summary["faults"] for r in runs)
    passed = completed == planned and all(result.passed for result in results if result)
    pairs = list(zip(runs, results, strict=True))
    if how.as_json:
        documents = [present.run_document(*pair) for pair in pairs]
        totals = {"passed": passed, "steps": planned, "completed": completed, "runs": documents}
        print_json(totals if plan or not runs else documents[0])
    else:
        for run, result in pairs:
            present.show_run(run, result)
            if plan:
                out.print()
        if plan:
            out.print(f"{completed} of {planned} steps completed.")
    if not runs:
        say("Nothing was played or recorded.")
    elif how.plot and results[0]:
        from acvd.plotting import save_figure

        save_figure(results[0].figure(), how.plot)
    if not passed:
        raise typer.Exit(1)
