"""Run, record and validate shake-table tests of a semi-active tuned mass damper.

The names in ``__all__``, and those in ``acvd.design.__all__``, are the public interface:
docs/python.md. Each is imported at its first use, so that commands start quickly.
"""

import importlib
from typing import Any

from acvd import _siblings

_siblings.bind()

__version__ = "0.1.0"

_HOMES = {
    "daq.errors": ("DeviceError", "InputError", "InputWarning"),
    "acvd.rig.load": ("load_rig",),
    "daq.readers": ("read_file",),
    "sim.motions.motion": ("Motion",),
    "sim.motions.load": ("load_motion",),
    "sim.motions.spectra": ("response_spectrum",),
    "sim.motions.design_waves": ("design_wave",),
    "sim.motions.drive": ("write_drive",),
    "acvd.experiments.scripting": ("run_test", "resonance_test", "switching_test", "run_plan"),
    "acvd.experiments.results": ("analyse",),
    "acvd.runs.run": ("Run", "open_run"),
    "acvd.validation.validate": ("validate_run",),
    "acvd.exports.export": ("export_run",),
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}
__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'acvd' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOME_OF[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
