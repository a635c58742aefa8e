"""The results of a recorded resonance or switching test."""

from acvd.experiments.resonance.analysis import analyse_resonance
from acvd.experiments.resonance.result import ResonanceResult
from acvd.experiments.switching.analysis import analyse_switching
from acvd.experiments.switching.result import SwitchingResult
from acvd.runs.run import RunLike, as_run
from daq.public import public


@public
def analyse(run: RunLike) -> ResonanceResult | SwitchingResult | None:
    """The results of a recorded resonance or switching test, as far as it got.

    Args:
        run: A run, or its folder.

    Returns:
        What ``resonance_test`` or ``switching_test`` returns; None for any other kind of run.

    Raises:
        InputError: The folder is not a run.
    """
    run = as_run(run)
    kind = run.manifest["experiment"]["kind"]
    if kind == "resonance":
        return analyse_resonance(run)
    return analyse_switching(run) if kind == "switching" else None
