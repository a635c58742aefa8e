"""Predictions and results, in words and as JSON."""

from dataclasses import replace
from typing import Any

from acvd.cli.output import out, print_table, with_flags
from acvd.experiments.experiment import Experiment
from acvd.experiments.predict import Prediction
from acvd.experiments.resonance.result import ResonanceResult
from acvd.experiments.switching.result import SwitchingResult
from acvd.rig.model import Rig
from acvd.runs.achieved import achieved_table
from acvd.runs.doubts import peak_caveats
from acvd.runs.run import Run
from acvd.runs.summary import RunSummary, peak_doubts, timeline_text
from acvd.tables import Table, cell

Result = ResonanceResult | SwitchingResult | None
_PREDICTED = (
    ("table_accel", "table [m/s^2]", ".3g", 1.0),
    ("table_disp", "table [mm]", ".1f", 1e3),
    ("mass_disp", "mass [mm]", ".1f", 1e3),
    ("damper_stroke", "stroke [mm]", ".1f", 1e3),
    ("damper_force", "force [kN]", ".1f", 1e-3),
)
_MEASURED = (
    ("peak_displacement", "mass [mm]", 1e3),
    ("peak_stroke", "stroke [mm]", 1e3),
    ("peak_force", "force [kN]", 1e-3),
)


def prediction_document(experiment: Experiment, prediction: Prediction) -> dict[str, Any]:
    label = {"kind": experiment.kind, "title": experiment.title}
    texts = {
        grade: [with_flags(text) for text in getattr(prediction, grade)]
        for grade in ("notes", "warnings", "refusals")
    }
    signal = {"duration": experiment.drive.duration, "signal": experiment.details["signal"]}
    return label | signal | vars(prediction) | texts


def show_prediction(experiment: Experiment, prediction: Prediction, rig: Rig) -> None:
    rows = [
        [axis, *(cell(prediction.peaks.get(f"{n}_{axis}"), f, k) for n, _, f, k in _PREDICTED)]
        for axis in rig.axes
    ]
    title = f"Predicted peaks: {experiment.title}"
    print_table(Table(["axis", *(column[1] for column in _PREDICTED)], rows, title=title))


def run_document(run: Run, result: Result) -> dict[str, Any]:
    """A resonance or switching test's "axes" are its results; an earthquake's, its peaks."""
    return {**run.summary, "table": run.achieved()} | (result.document() if result else {})


def show_run(run: Run, result: Result) -> None:
    summary = run.summary
    out.print(run.manifest["experiment"]["title"], style="bold", soft_wrap=True)
    outcome = (summary["outcome"] or "interrupted").replace("fault", "ended by a fault")
    where = "the SIMULATED rig" if run.simulated else "rig"
    _line(
        f"{outcome.capitalize()} on {where} {run.rig.name}: {summary['samples']:,} samples, "
        f"{summary['lost_samples']:,} lost"
    )
    for fault in summary["faults"]:
        _line(f"FAULT at {fault['time']:.2f} s: {fault['cause']}", "red")
    if achieved := run.achieved():
        print_table(replace(achieved_table(achieved), title="The table against its signal"))
    if result is None:
        _show_earthquake(summary)
    else:
        for table in result.tables():
            print_table(table)
        for finding in result.findings:
            _line(finding, "yellow")
        _line("PASSED" if result.passed else "NOT PASSED", "green" if result.passed else "red")
    for caveat in peak_caveats(summary["doubtful_peaks"]):
        _line(caveat, "yellow")
    _line(f"Recorded in {run.folder}")


def _show_earthquake(summary: RunSummary) -> None:
    axes: dict[str, Any] = summary["axes"]

    def peak(axis: str, key: str, scale: float) -> str:
        doubted = " (in doubt)" * bool(peak_doubts(summary, axis, key))
        return cell(axes[axis][key], ".1f", scale) + doubted

    rows = [[axis, *(peak(axis, key, k) for key, _, k in _MEASURED)] for axis in axes]
    print_table(Table(["axis", *(column[1] for column in _MEASURED)], rows, title="Peaks"))
    for axis, values in axes.items():
        before = sum(time <= 0 for time, _ in values["timeline"])
        _line(f"Modes in {axis}: {timeline_text(values['timeline'][max(0, before - 1) :])}")


def _line(text: str, style: str | None = None) -> None:
    out.print(text, style=style, soft_wrap=True)
