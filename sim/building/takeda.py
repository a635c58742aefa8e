"""The trilinear hysteresis of Takeda, Sozen and Nielsen (1970), with its inner loops.

A storey is always on a straight branch, so most steps need one multiplication. ``follow`` walks
from corner to corner when a step leaves the branch, which makes the path exact at any step.

- Unloading from a cracked side aims at the other side's cracking point. Once the side has
  yielded, its slope is that of the line from yield to that point, times ductility^-exponent.
- Loading again before the shear has reached zero retraces the unloading line.
- Past zero shear, loading aims at the latest turning point on the new side, then at the one
  before it, and so on out to the peak, where it joins the skeleton. A turning point that lies
  under the line to the next one is forgotten.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from controller.compiled import Floats, kernel, record_type
from sim.building.model import Building

Record = Any  # one element of a structured array
Records = NDArray[np.void]

REMEMBERED = 8  # turning points a side; deeper loops replace the latest
ELASTIC, LOADING, UNLOADING = 0.0, 1.0, 2.0

_FIELDS = (
    # The present branch: it ends at `low` and `high`, or when the drift moves against `heading`.
    "drift", "shear", "tangent", "low", "high", "heading", "branch", "side",
    # The skeleton.
    "initial", "cracked", "yielded", "crack_drift", "yield_drift", "yield_shear", "exponent",
    # Turning points held, and the unloading slope, on the positive and the negative side.
    "held_up", "held_down", "unloading_up", "unloading_down",
)  # fmt: skip
SPRING = record_type(_FIELDS)


def build_springs(building: Building) -> tuple[Records, Floats]:
    """Storeys at rest, and their turning points as (storey, side, point, [drift, shear]).

    Turning points are mirrored onto the positive side; point 0 is the peak.
    """
    k = np.array(building.stiffnesses)
    springs = np.zeros(len(k), SPRING)
    points = np.zeros((len(k), 2, REMEMBERED, 2))
    for name in ("tangent", "initial", "unloading_up", "unloading_down"):
        springs[name] = k
    springs["held_up"] = springs["held_down"] = 1
    springs["crack_drift"] = math.inf
    if takeda := building.takeda:
        shear = np.array(takeda.yield_shears)
        springs["cracked"] = takeda.cracked_ratio * k
        springs["yielded"] = takeda.post_yield_ratio * k
        springs["crack_drift"] = takeda.crack_ratio * shear / k
        springs["yield_drift"] = shear / (takeda.yield_stiffness_ratio * k)
        springs["yield_shear"] = shear
        springs["exponent"] = takeda.unloading_exponent
        points[:, :, 0, 0] = springs["crack_drift"][:, None]
        points[:, :, 0, 1] = takeda.crack_ratio * shear[:, None]
    springs["high"] = springs["crack_drift"]
    springs["low"] = -springs["crack_drift"]
    return springs, points


@kernel
def skeleton(s: Record, drift: float) -> float:
    """The shear on first loading to a positive drift."""
    if drift <= s.crack_drift:
        return float(s.initial * drift)
    slope = s.cracked if drift <= s.yield_drift else s.yielded
    return float(s.yield_shear + slope * (drift - s.yield_drift))


@kernel
def follow(s: Record, points: Floats, drift: float) -> None:
    """Move the spring to ``drift``, through every corner on the way."""
    if s.heading * (drift - s.drift) < 0:
        _unload(s, points)
    while drift > s.high or drift < s.low:
        direction = 1.0 if drift > s.high else -1.0
        corner = s.high if drift > s.high else s.low
        s.shear += s.tangent * (corner - s.drift)
        s.drift = corner
        if s.branch == UNLOADING and direction != s.side:
            s.shear = 0.0
        _load(s, points, direction)
    s.shear += s.tangent * (drift - s.drift)
    s.drift = drift


@kernel
def _load(s: Record, points: Floats, side: float) -> None:
    """Start the next loading branch: towards a turning point, or along the skeleton."""
    up = side > 0
    j, held = (0, int(s.held_up)) if up else (1, int(s.held_down))
    drift, shear = side * s.drift, side * s.shear
    slope, end = -1.0, math.inf
    for point in range(held - 1, -1, -1):
        ahead = points[j, point, 0] - drift
        if ahead > 1e-9 * s.crack_drift:
            towards = (points[j, point, 1] - shear) / ahead
            if towards <= slope:
                break
            slope, end, held = towards, points[j, point, 0], point + 1
    if end == math.inf:
        held = 0  # on the skeleton: the next turning point is the new peak
        slope, end = (s.cracked, s.yield_drift) if drift < s.yield_drift else (s.yielded, end)
    if up:
        s.held_up, s.low, s.high = held, -math.inf, end
    else:
        s.held_down, s.low, s.high = held, -end, math.inf
    s.branch, s.side, s.heading, s.tangent = LOADING, side, side, slope


@kernel
def _unload(s: Record, points: Floats) -> None:
    up = s.side > 0
    j, held = (0, int(s.held_up)) if up else (1, int(s.held_down))
    drift, shear = s.side * s.drift, s.side * s.shear
    slope = s.unloading_up if up else s.unloading_down
    if held == 0:
        crack_shear = s.initial * s.crack_drift
        if drift <= s.yield_drift:
            slope = (shear + crack_shear) / (drift + s.crack_drift)
        else:
            slope = (s.yield_shear + crack_shear) / (s.yield_drift + s.crack_drift)
            slope = max(slope * (drift / s.yield_drift) ** -s.exponent, shear / drift)
    held = min(held + 1, REMEMBERED)
    points[j, held - 1, 0], points[j, held - 1, 1] = drift, shear
    # Unloading more softly than the branch just left would create energy.
    s.tangent = max(slope, s.tangent)
    zero = s.drift - s.shear / s.tangent
    if up:
        s.held_up, s.unloading_up, s.low, s.high = held, slope, zero, s.drift
    else:
        s.held_down, s.unloading_down, s.low, s.high = held, slope, s.drift, zero
    s.branch, s.heading = UNLOADING, 0.0
