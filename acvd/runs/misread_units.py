"""Runs from before acvd knew that °C has an offset. Their manifests lack ``KEY``.

Their controller took "60 degC" for 16,449 K. Replay must read the rig file as it did, while the
signals are worked out again from the recorded volts.
"""

from typing import Any

import numpy as np
import tomlkit

from acvd.rig.model import FORMAT, Rig
from daq.arrays import Floats
from daq.toml import parse_toml
from daq.units import as_a_factor

KEY = "offset_units"


def as_misread(text: str, source: str) -> str | None:
    """A rig file with the numbers that its controller took; None if it took none wrongly."""
    data = parse_toml(text, source, FORMAT)
    misread = _misread(data)
    return None if misread == data else tomlkit.dumps(misread)


def _misread(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: v if key in ("name", "note") else _misread(v) for key, v in value.items()}
    return [_misread(item) for item in value] if isinstance(value, list) else as_a_factor(value)


def corrected_offsets(offsets: Floats, misread: Rig, rig: Rig) -> Floats:
    """What the voltages at which the channels were zeroed really read."""
    old, new = misread.calibration, rig.calibration
    wrong = (offsets != 0) & ((old.gains != new.gains) | (old.biases != new.biases))
    return np.where(wrong, (offsets - old.biases) / old.gains * new.gains + new.biases, offsets)
