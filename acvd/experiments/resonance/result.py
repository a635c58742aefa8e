"""What a resonance test found."""

import cmath
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from acvd.experiments.measured import COEFFICIENT_HEADER, Coefficient, Table, cell
from acvd.runs.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Point(NamedTuple):
    frequency: float  # Hz
    ratio: complex  # of mass acceleration to table acceleration
    amplitude: float  # m/s², of the table
    steady: bool  # only steady points count towards the peak and the fit


@dataclass(frozen=True)
class Curve(Coefficient):
    """One mode of one axis. The peak is None unless there are points on both sides of it."""

    points: list[Point]
    planned: int  # points
    peak_frequency: float | None
    peak_height: float | None
    model_frequency: float  # the peak of the rig file's model
    model_height: float
    fit_error: float | None  # RMS, relative to each point's height

    def document(self) -> dict[str, Any]:
        names = ("peak_frequency", "peak_height", "model_frequency", "model_height", "fit_error")
        points = [
            {"frequency": f, "height": abs(ratio), "phase": cmath.phase(ratio), "steady": steady}
            for f, ratio, _, steady in self.points
        ]
        return {n: getattr(self, n) for n in names} | super().document() | {"points": points}

    def problems(self, where: str) -> list[str]:
        found = super().problems(where)
        if 0 < len(self.points) < self.planned:
            found.append(f"{where}: {len(self.points)} of {self.planned} frequencies were measured")
        if unsteady := [f"{point.frequency:g}" for point in self.points if not point.steady]:
            found.append(f"{where}: not steady at {', '.join(unsteady)} Hz: let it settle longer")
        if self.damping is not None and self.peak_frequency is None:
            found.append(f"{where}: the peak does not lie between the measured frequencies")
        if self.fit_error is not None and self.fit_error > _POOR_FIT:
            found.append(
                f"{where}: even the fitted model is {self.fit_error:.0%} from the points: "
                "check the masses, stiffnesses and calibration"
            )
        return found


_POOR_FIT = 0.1


@dataclass(frozen=True)
class ResonanceResult:
    run: Run
    title: str
    axes: dict[str, dict[str, Curve]]  # by axis, then mode

    @property
    def passed(self) -> bool:
        """Whether every mode's fitted damping is within its band."""
        return all(curve.passed for _, _, curve in self._curves())

    @property
    def findings(self) -> list[str]:
        """What failed, is missing or is doubtful."""
        found = [t for a, m, curve in self._curves() for t in curve.problems(f"{a}, mode {m}")]
        if not any(curve.points for _, _, curve in self._curves()):
            found.append("the table played no whole step of this test's signal")
        return found

    def document(self) -> dict[str, Any]:
        axes = {a: {m: c.document() for m, c in modes.items()} for a, modes in self.axes.items()}
        return {"passed": self.passed, "findings": self.findings, "axes": axes}

    def tables(self) -> list[Table]:
        peaks = [
            [
                axis,
                mode,
                cell(curve.peak_frequency, ".3f"),
                cell(curve.model_frequency, ".3f"),
                cell(curve.peak_height, ".2f"),
                cell(curve.model_height, ".2f"),
            ]
            for axis, mode, curve in self._curves()
        ]
        fits = [[a, m, cell(c.fit_error, ".1%"), *c.cells()] for a, m, c in self._curves()]
        header = ["axis", "mode", "frequency [Hz]", "model [Hz]", "height", "model height"]
        return [
            Table("Peaks of transmissibility", header, peaks),
            Table("Fitted damping", ["axis", "mode", "fit error", *COEFFICIENT_HEADER], fits),
        ]

    def figure(self) -> "Figure":
        from acvd.experiments.plots import plot_resonance

        return plot_resonance(self)

    def _curves(self) -> list[tuple[str, str, Curve]]:
        return [(a, m, curve) for a, modes in self.axes.items() for m, curve in modes.items()]
