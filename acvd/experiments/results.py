"""The results of a recorded resonance or switching test."""

from acvd.experiments.resonance.analysis import analyse_resonance
from acvd.experiments.resonance.result import ResonanceResult
from acvd.experiments.switching.analysis import analyse_switching
from acvd.experiments.switching.result import SwitchingResult
from acvd.runs.run import Run


def analyse(run: Run) -> ResonanceResult | SwitchingResult | None:
    """None for any other kind of run. A test that was cut short gives what it had measured."""
    kind = run.manifest["experiment"]["kind"]
    if kind == "resonance":
        return analyse_resonance(run)
    return analyse_switching(run) if kind == "switching" else None
