"""One storey of unit stiffness and unit yield shear, against points worked out by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim.building.model import Building, Takeda
from sim.building.takeda import build_springs, follow

# Cracks at (0.5, 0.5), yields at (2.5, 1), with slopes 1, 0.25 and 0.1.
STOREY = Building("storey", (1.0,), (1.0,), 0.0, Takeda((1.0,), 0.5, 0.4, 0.1, 0.5))


def shears(path):
    springs, points = build_springs(STOREY)
    found = []
    for drift in path:
        follow(springs[0], points[0], float(drift))
        found.append(springs[0]["shear"])
    return np.array(found)


def finely(path, steps=40):
    legs = zip([0, *path], path, strict=False)
    return np.concatenate([np.linspace(a, b, steps + 1)[1:] for a, b in legs])


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("path", "shear"),
    [
        ([0.4, -0.3], -0.3),  # elastic
        ([1.5], 0.75),
        ([4.5], 1.2),
        ([1.5, 0.5], 0.125),  # unloads towards (-0.5, -0.5), with slope 0.625
        ([1.5, -0.5], -0.5),
        ([1.5, 0.5, 2.0], 0.875),  # retraces, and rejoins the skeleton
        ([10.0, 6.0], 0.75),  # from (10, 1.75), with slope 0.5 / √4
        ([1.5, -1.5, 0.6], 0.375),  # from zero shear at -0.3 towards the peak (1.5, 0.75)
        # An inner loop: unloading from (0.6, 0.375) reaches zero at 0 and aims at (-1.5, -0.75)...
        ([1.5, -1.5, 0.6, -1.0], -0.5),
        # ...and then reaches zero at -0.2 and aims at the turning point, not at the peak.
        ([1.5, -1.5, 0.6, -1.0, 0.2], 0.1875),
        ([1.5, -1.5, 0.6, -1.0, 1.5], 0.75),
    ],
)
def test_rules(path, shear, side):
    assert shears(side * np.array(path))[-1] == pytest.approx(side * shear)


paths = st.lists(st.floats(-12, 12).map(lambda drift: round(drift, 3)), min_size=1, max_size=25)


@given(paths)
def test_the_path_does_not_depend_on_the_step(path):
    assert shears(finely(path))[39::40] == pytest.approx(shears(path), abs=1e-9)


@given(paths)
def test_a_storey_never_gives_back_more_than_it_took(path):
    drift = np.append(0, finely(path, 100))
    shear = shears(drift)
    assert np.cumsum((shear[1:] + shear[:-1]) * np.diff(drift)).min() >= -1e-9
    assert np.abs(shear).max() <= 1 + 0.1 * max(0, np.abs(drift).max() - 2.5) + 1e-9
