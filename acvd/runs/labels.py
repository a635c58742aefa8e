"""What must be said about a run wherever its results are shown."""

from acvd.runs.doubts import peak_caveats
from acvd.runs.run import Run

SOURCE_RIG = "source-rig.toml"  # in an imported run: the rig file that it was imported with


def is_imported(run: Run) -> bool:
    return bool(run.manifest["experiment"]["kind"] == "import")


def is_imposed(run: Run) -> bool:
    """Whether a fixture moved the damper, with the frame clamped and the table still."""
    return bool(run.manifest["experiment"]["kind"] == "switching")


def title_of(run: Run) -> str:
    """For a figure, which may be seen with nothing beside it."""
    return str(run.manifest["experiment"]["title"]) + " (simulated)" * run.simulated


def origin(run: Run) -> list[str]:
    labels = ["Simulated run: none of this was measured on hardware."] * run.simulated
    if is_imported(run):
        labels.append(f"Imported from the log {run.manifest['experiment']['log']}.")
    return labels


def caveats(run: Run) -> list[str]:
    found = []
    if not run.complete:
        found.append("Incomplete run: it was cut short, is damaged, or is still being recorded.")
    found += [
        f"{name} was changed or damaged after the run, so its spare copy is used."
        for name in run.restored
    ]
    if run.lost_time_zero:
        found.append("Time zero was lost to damage: times count from the first sample left.")
    if run.misread_rig:
        found.append(
            "The acvd that recorded this run misread a unit of its rig file, such as degC: "
            "the limits and messages that use it were wrong."
        )
    if gaps := run.summary["gaps"]:
        found.append(
            f"{run.summary['lost_samples']:,} samples were lost, in {len(gaps)} "
            f"gap{'s' * (len(gaps) > 1)}, the first at {gaps[0][0]:.2f} s."
        )
    return found + peak_caveats(run.summary["doubtful_peaks"])
