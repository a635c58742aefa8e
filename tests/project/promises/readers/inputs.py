"""Small inputs that bring out every part of a result."""

from pathlib import Path

from tests.project.promises.stored import RUNS
from tests.support.ni import edited
from tests.support.service import free_port

_DAMPER = {"mass": 743.8e3, "mass_ratio": 0.05}
DESIGNS = {
    "acvd": _DAMPER | {
        "period": 2.5, "period_range": 1.66, "three_layer": True, "specimen_mass": 2000,
        "time_scale": 0.5, "mass_height": 2, "bearing_spacing": 6,
    },
    "tmd": _DAMPER | {"period": 2.5},
    "two-period": _DAMPER | {"period_x": 3, "period_y": 4.5},
    "wind": {
        "frequency": 0.5, "modal_mass": 101e3, "structure_decrement": 0.01, "stroke_limit": 0.5,
        "target_acceleration": 0.5, "fit_slope": -4, "fit_intercept": -6,
    },
    "eccentric": {
        "mass": 20276e3, "inertia": 1.3142e10, "stiffness": 86376e3, "twist_stiffness": 7.987e10,
        "eccentricity": 5, "corner": 35, "mass_ratio": 0.01,
    },
    "footbridge": {"span": 40, "weight_per_length": 9810, "frequency": 1.985, "mass_ratio": 0.01},
}  # fmt: skip


def small_rig(run="resonance"):
    """A stored run's rig file, in the working folder and with a broker port of its own."""
    changes = {"broker.port": free_port(), "device.read_timeout": 30}
    path = Path(f"{run}.toml")
    path.write_text(edited((RUNS / run / "rig.toml").read_text("utf-8"), changes), "utf-8")
    return path
