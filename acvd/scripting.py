"""The experiments, for Python scripts. Settings are those of a plan's step: SI, or with units.

Real hardware moves only with ``arm=True``, and then only if the prediction raises no warning or
``accept_warnings`` is set too.
"""

import datetime
import itertools
import os
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypedDict, Unpack

from acvd.experiments.predict import predict
from acvd.experiments.prepare import prepare
from acvd.experiments.requests import parse_request
from acvd.experiments.resonance.analysis import analyse_resonance
from acvd.experiments.resonance.result import ResonanceResult
from acvd.experiments.switching.analysis import analyse_switching
from acvd.experiments.switching.result import SwitchingResult
from acvd.home import RUNS, data_folder
from acvd.mqtt.messages import Progress
from acvd.rig.load import load_rig
from acvd.rig.model import Rig
from acvd.runs.run import Run
from daq.errors import DeviceError, InputError, InputWarning

File = str | os.PathLike[str]
Quantity = float | str


class Options(TypedDict, total=False):
    """What every experiment takes."""

    out: File  # a new folder; by default, one in the data folder
    rig: Rig | File | None  # by default, the built-in simulated specimen
    speed: float | str  # times real time, or "max"
    trigger: bool
    arm: bool
    accept_warnings: bool
    progress: Callable[[Progress], None]


def run_test(
    x: File | None,
    y: File | None = None,
    *others: File | None,
    scale: float = 1.0,
    time_scale: float = 1.0,
    mode: str | None = None,
    unit: str | None = None,
    dt: Quantity | None = None,
    channel: str | None = None,
    **options: Unpack[Options],
) -> Run:
    """An earthquake test, with a motion file for each axis. None keeps an axis still."""
    files = [x, y, *others] if y is not None or others else [x]
    motions = ["-" if file is None else os.fspath(file) for file in files]
    reading = {"unit": unit, "dt": dt, "channel": channel, "scale": scale, "time_scale": time_scale}
    return _play("earthquake", options, motions=motions, mode=mode, **reading)[0]


def resonance_test(
    *,
    modes: Sequence[str] | None = None,
    axes: Sequence[str] | None = None,
    amplitude: Quantity | None = None,
    frequencies: Sequence[Quantity] | None = None,
    settle: Quantity | None = None,
    cycles: int | None = None,
    **options: Unpack[Options],
) -> ResonanceResult:
    """A stepped sine in each mode: transmissibility, its peak and the fitted damping."""
    sine = {"amplitude": amplitude, "frequencies": frequencies, "settle": settle, "cycles": cycles}
    return analyse_resonance(_play("resonance", options, modes=modes, axes=axes, **sine)[0])


def switching_test(
    *,
    modes: Sequence[str] | None = None,
    axes: Sequence[str] | None = None,
    stroke: Quantity | None = None,
    period: Quantity | None = None,
    cycles: int | None = None,
    **options: Unpack[Options],
) -> SwitchingResult:
    """An imposed stroke while the mode is changed: coefficients and switching times."""
    sine = {"stroke": stroke, "period": period, "cycles": cycles}
    return analyse_switching(_play("switching", options, modes=modes, axes=axes, **sine)[0])


def run_plan(file: File, **options: Unpack[Options]) -> list[Run]:
    """A plan's runs, up to and including one that was aborted or met a fault."""
    return _play("plan", options, file=os.fspath(file))


def _play(kind: str, options: Options, **settings: Any) -> list[Run]:
    from acvd.service.oneshot import perform

    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
    settings |= {"kind": kind, "speed": options.get("speed"), "trigger": options.get("trigger")}
    request = parse_request({k: v for k, v in settings.items() if v is not None}, kind)
    given = options.get("rig")
    rig = given if isinstance(given, Rig) else load_rig(given)
    experiments = prepare(request, rig, None)
    doubts = [text for experiment in experiments for text in predict(experiment, rig).warnings]
    for text in doubts:
        warnings.warn(text, InputWarning, stacklevel=3)

    def confirm() -> bool:
        if options.get("arm") is True and (options.get("accept_warnings") is True or not doubts):
            return True
        needed = "arm=True and accept_warnings=True" if doubts else "arm=True"
        raise InputError(f"{rig.name} is real hardware: it moves only with {needed}")

    folder = Path(options.get("out") or default_folder(kind))
    runs = perform(rig, experiments, folder, progress=options.get("progress"), confirm=confirm)
    if not runs:
        raise DeviceError("the test ended before anything was recorded")
    return runs


def default_folder(kind: str) -> Path:
    """A name that is free, where the dashboard looks for runs."""
    name = f"{datetime.datetime.now():%Y%m%d-%H%M%S}-{kind}"
    names = itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))
    return next(path for name in names if not (path := data_folder() / RUNS / name).exists())
