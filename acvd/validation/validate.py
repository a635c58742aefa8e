"""The checks of a run, in one pass over its recording."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass
from typing import Any

from acvd.rig.load import RigLike
from acvd.runs.labels import is_imported
from acvd.runs.run import Run, RunLike, as_run
from acvd.validation.check import Check
from acvd.validation.decisions import DecisionCheck, Replay
from acvd.validation.foreign import check_log
from acvd.validation.model import model_rig
from acvd.validation.physics import Observer, PhysicsCheck, check_physics
from acvd.validation.table import TableCheck, TableWatch
from acvd.validation.traces import Traces
from acvd.validation.valves import ValveCheck, ValveWatch
from daq.errors import InputError
from daq.public import public

TOLERANCE = 0.2


@dataclass(frozen=True)
class Validation:
    run: Run
    decisions: DecisionCheck
    valves: ValveCheck
    physics: PhysicsCheck
    table: TableCheck | None = None  # if the run keeps a signal for the table

    @property
    def checks(self) -> dict[str, Check]:
        always = {"decisions": self.decisions, "valves": self.valves, "physics": self.physics}
        return {**always, **({"table": self.table} if self.table else {})}

    @property
    def problems(self) -> list[str]:
        """Why the run fails; empty if it passes."""
        if len(self.unchecked) == len(self.checks):
            return ["the run holds nothing that can be checked"]
        return [f"{name}: {text}" for name, c in self.checks.items() for text in c.problems]

    @property
    def notes(self) -> list[str]:
        return [f"{name}: {text}" for name, c in self.checks.items() for text in c.notes]

    @property
    def passed(self) -> bool:
        return not self.problems

    @property
    def unchecked(self) -> list[str]:
        """The checks for which the run holds nothing."""
        return [name for name, c in self.checks.items() if not c.checked and c.passed]

    def to_dict(self) -> dict[str, Any]:
        """What ``acvd replay --json`` prints."""
        checks: dict[str, dict[str, Any]] = {
            name: {
                "passed": None if name in self.unchecked else check.passed,
                **{key: getattr(check, key) for key in ("tolerance", "problems", "notes")},
            }
            for name, check in self.checks.items()
        }
        checks["decisions"]["first_mismatch"] = self.decisions.first_mismatch
        checks["valves"]["relays"] = self.valves.relays
        return {
            "passed": self.passed,
            "run": str(self.run.folder),
            "simulated": self.run.simulated,
            "complete": self.run.complete,
            "problems": self.problems,
            "checks": checks,
            "table": self.table.axes if self.table else {},
            "axes": {axis: self._axis(axis) for axis in self.run.rig.axes},
        }

    def _axis(self, axis: str) -> dict[str, Any]:
        found = self.physics.axes[axis]
        errors = {
            f"{prefix}{word}_error": values.get(quantity)
            for prefix, values in (("", found.errors), ("fitted_", found.fitted_errors))
            for word, quantity in (("displacement", "mass_disp"), ("force", "damper_force"))
        }
        return {
            **self.decisions.axes[axis],
            **errors,
            "damping": {mode: asdict(estimate) for mode, estimate in found.damping.items()},
            "reversed_sensors": found.reversed_sensors,
        }


@public
def validate_run(
    run: RunLike, *, rig: RigLike | None = None, tolerance: float = TOLERANCE
) -> Validation:
    """Check a run's decisions, valves, physics and table. Decisions replay with its own rig.

    Args:
        run: A run, or its folder.
        rig (default None): A rig or its file, to stand for the specimen; None: the run's own.
        tolerance (ratio, default 0.2): The largest error of the fitted model that passes.

    Returns:
        A validation, with ``passed``, ``problems``, ``notes``, ``unchecked`` and ``to_dict()``. A
        run that fails is no exception.

    Raises:
        InputError: The folder is not a run, the rig does not fit it, or the tolerance is out of
            range.
    """
    with validated(as_run(run), rig, tolerance) as (validation, _):
        return validation


@contextmanager
def validated(
    run: Run, rig: RigLike | None, tolerance: float, observer: Observer | None = None
) -> Iterator[tuple[Validation, Traces]]:
    """The validation, and the reduced run that it was made from."""
    if not 0 < tolerance <= 1:
        raise InputError(f"`tolerance` must be above 0 and at most 1 (100%), not {tolerance:g}")
    rig = model_rig(run, rig)
    replay = None if is_imported(run) else Replay(run)
    valves, table = ValveWatch(run), TableWatch(run)
    with closing(Traces(run)) as traces:
        for batch in run.batches():
            if replay:
                replay.add(batch)
            valves.add(batch)
            table.add(batch)
            traces.add(batch)
        decisions = replay.result() if replay else check_log(traces)
        physics = check_physics(traces, rig, tolerance, observer)
        yield Validation(run, decisions, valves.result(), physics, table.result()), traces
