"""The specimen as a run shows it, and a rig file that says so."""

from dataclasses import asdict, dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import tomlkit

from acvd.rig.load import RigLike, parse_rig
from acvd.rig.model import Rig
from acvd.runs.decimate import Envelope
from acvd.runs.run import Run, RunLike, as_run
from acvd.validation.check import Estimate
from acvd.validation.identify import identify, parameters
from acvd.validation.model import AxisModel, Stretch, model_rig
from acvd.validation.physics import compare, reversed_sensors
from acvd.validation.traces import traces_of
from daq.arrays import Floats
from daq.errors import InputError
from daq.output import new_file
from daq.public import public
from sim.rig.specimen import SIGNALS


def unit_of(parameter: str) -> str:
    """In which a parameter is shown: a thousand times its SI unit."""
    return "kN*s/m" if "." in parameter else "kN" if parameter == "friction" else "kN/m"


@dataclass(frozen=True)
class AxisFit:
    # By "lower_stiffness", "upper_stiffness", "friction" and "damping.<mode>".
    parameters: dict[str, Estimate]
    undetermined: list[str]  # these keep the rig file's values
    # RMS difference over measured RMS, by signal.
    errors_before: dict[str, float]
    errors_after: dict[str, float]
    histories: dict[str, tuple[Envelope, Envelope]]  # measured and fitted, by signal


@dataclass(frozen=True)
class Fit:
    run: Run
    rig: Rig  # that the fit started from
    axes: dict[str, AxisFit]

    def to_dict(self) -> dict[str, Any]:
        axes = {
            axis: {
                "parameters": {name: asdict(e) for name, e in found.parameters.items()},
                **{
                    key: getattr(found, key)
                    for key in ("undetermined", "errors_before", "errors_after")
                },
            }
            for axis, found in self.axes.items()
        }
        return {"run": str(self.run.folder), "simulated": self.run.simulated, "axes": axes}

    @public
    def write_rig(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the rig file as it was, comments and all, with the fitted values under each axis.

        Args:
            path: The new file.
            overwrite (default False): Replace a file that exists.

        Raises:
            InputError: The run determined no parameter, or the file cannot be written.
        """
        if not any(found.parameters for found in self.axes.values()):
            raise InputError(f"{self.run.folder} determines no parameter, so {path} is not written")
        document: Any = tomlkit.parse(self.rig.text.replace("\r\n", "\n"))
        for axis, found in self.axes.items():
            table = document["axes"][axis]
            for name, estimate in found.parameters.items():
                text = tomlkit.string(f"{estimate.value / 1e3:.5g} {unit_of(name)}")
                key, _, mode = name.partition(".")
                if mode:
                    table.setdefault(key, tomlkit.inline_table())[mode] = text
                else:
                    table[key] = text
        kind = "simulated run" if self.run.simulated else "run"
        heading = [f"Fitted to the {kind} {self.run.folder.resolve().name!r}, ± a standard error:"]
        heading += [
            f"  {axis}: {name} = {e.value / 1e3:.5g} ± {e.uncertainty / 1e3:.2g} {unit_of(name)}"
            for axis, found in self.axes.items()
            for name, e in found.parameters.items()
        ]
        content = "".join(f"# {line}\n" for line in heading) + "\n" + tomlkit.dumps(document)
        parse_rig(content, str(path))
        with new_file(Path(path), overwrite) as file:
            file.write(content.encode())


@public
def fit_run(run: RunLike, *, rig: RigLike | None = None) -> Fit:
    """Fit each axis's stiffnesses, damping coefficients and friction. Masses are taken as given.

    Args:
        run: A run, or its folder.
        rig (default None): A rig or its file, to start from; None: the run's own.

    Returns:
        A fit, with ``to_dict()``, ``write_rig()`` and ``axes``. Each axis has ``undetermined`` and
        ``parameters``, each of which has a ``value``, an ``uncertainty`` and a ``nominal``, in SI
        units.

    Raises:
        InputError: The folder is not a run, the rig does not fit it, or a sensor is reversed.
    """
    run = as_run(run)
    rig = model_rig(run, rig)
    with traces_of(run) as traces:
        return Fit(run, rig, {axis: _fit(AxisModel(traces, axis, rig)) for axis in run.rig.axes})


def _fit(model: AxisModel) -> AxisFit:
    traces, before = model.traces, compare(model, model.specimen)
    if names := reversed_sensors(model, before):
        raise InputError(
            f"{traces.run.folder}: {', '.join(names)} moves opposite to the model, so no fit "
            "would mean anything: correct its sign first"
        )
    found = identify(model)
    signals = {name: q for q in model.outputs if (name := f"{q}_{model.axis}") in before}
    span = (traces.run.summary["start"], traces.run.summary["end"], traces.dt)
    histories = {name: (Envelope(*span), Envelope(*span)) for name in signals}

    def draw(_: AxisModel, stretch: Stretch, response: Floats) -> None:
        times = traces.time(np.arange(stretch.trace.first, stretch.trace.end))
        for name, (measured, fitted) in histories.items():
            measured.add(times, traces.signal(stretch.trace, name))
            fitted.add(times, response[SIGNALS.index(signals[name])])

    after = compare(model, found.specimen, draw)
    return AxisFit(
        parameters=found.estimates,
        undetermined=[name for name in parameters(model) if name not in found.estimates],
        errors_before={name: before[name].error for name in signals},
        errors_after={name: after[name].error for name in signals},
        histories=histories,
    )
