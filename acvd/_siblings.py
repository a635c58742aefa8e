"""Bind our generically named packages, so that a user's own ``sim.py`` cannot shadow them."""

import importlib.util
import sys
from pathlib import Path

_NAMES = ("controller", "daq", "sim")


def bind() -> None:
    root = Path(__file__).resolve().parent.parent
    for name in _NAMES:
        ours = root / name / "__init__.py"
        if name in sys.modules:
            theirs = getattr(sys.modules[name], "__file__", None)
            if theirs is None or Path(theirs).resolve() != ours:
                raise ImportError(
                    f"acvd needs the module name '{name}', which this program has already "
                    f"imported from {theirs}. Rename that file."
                )
            continue
        spec = importlib.util.spec_from_file_location(name, ours)
        if spec is None or spec.loader is None:
            raise ImportError(f"acvd is not completely installed: {ours} is missing")
        sys.modules[name] = module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
