"""The two published buildings."""

import math

import numpy as np

from controller.damper import Damper
from daq.units import GRAVITY
from sim.building.dampers import Tmd
from sim.building.model import Building, Takeda


def tower30() -> Building:
    """The 30-storey concrete tower of Nakai (2022), table 4.4.1. The floor weight is inferred."""
    return Building(
        name="tower30",
        masses=(12_000e3 / GRAVITY,) * 30,
        stiffnesses=tuple(np.linspace(3_994_863e3, 998_716e3, 30).tolist()),
        damping_ratio=0.03,
        takeda=Takeda(tuple(np.linspace(46_800e3, 14_040e3, 30).tolist())),
    )


# The ACVD that the thesis puts on that tower: μ = 0.05, λ = 0.5, three modes.
TOWER30_ACVD = Damper(743.8e3, 4466e3, 2233e3, (5243e3, 2102e3, 843e3))


def steel20() -> Building:
    """A linear 20-storey steel frame whose first mode is a straight line."""
    n, mass, omega = 20, 6720e3 / GRAVITY, math.tau / 1.28
    stiffnesses = ((n * (n + 1) - i * (i - 1)) / 2 * mass * omega**2 for i in range(1, n + 1))
    return Building("steel20", (mass,) * n, tuple(stiffnesses), damping_ratio=0.02)


def steel20_tmd() -> Tmd:
    """That example's own TMD: 3% of the total mass, tuned by Den Hartog's rule with μ = 0.03."""
    building, mu = steel20(), 0.03
    damping_ratio = math.sqrt(3 * mu / (8 * (1 + mu) ** 3))
    return Tmd.tuned(mu * sum(building.masses), building.period * (1 + mu), damping_ratio)


BUILT_IN = {"tower30": tower30, "steel20": steel20}
