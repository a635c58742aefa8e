"""What the browser is sent. static/feed.js is the other end."""

import json
import struct
from typing import Any

import numpy as np

from acvd.mqtt.messages import Samples
from acvd.rig.model import Rig

Frame = str | bytes


def text_frame(kind: str, body: Any, born: float | None = None) -> str:
    """``born`` is when the news was fresh, on this process's monotonic clock."""
    return json.dumps({"kind": kind, "born": born, "body": body})


def samples_frame(samples: Samples, born: float) -> bytes | None:
    """The header's length, a JSON header, then float32 (min|max|mean, signal, interval).

    None if the message's lists do not agree with each other.
    """
    names = list(samples.mean)
    try:
        parts = [
            [part[name] for name in names] for part in (samples.min, samples.max, samples.mean)
        ]
        with np.errstate(over="ignore"):
            values = np.array(parts, dtype="<f4")
    except (KeyError, ValueError):
        return None
    if not values.size or not (0 < samples.interval < np.inf and np.isfinite(samples.clock)):
        return None
    header = samples.model_dump(mode="json", include={"clock", "interval", "time", "modes"})
    text = text_frame("samples", header | {"names": names, "count": values.shape[2]}, born).encode()
    text += b" " * (-len(text) % 4)  # a Float32Array must start on a multiple of four
    return struct.pack("<I", len(text)) + text + values.tobytes()


def layout(rig: Rig) -> dict[str, Any]:
    """What the live page needs from a rig file."""
    return {
        "axes": list(rig.axes),
        "modes": list(rig.modes),
        "relays": list(rig.valves.relays),
        "units": rig.calibration.units,
        "limits": {
            name: {"warning": rig.level(name, "warning"), "trip": rig.level(name, "trip")}
            for name in rig.limits
        },
    }
