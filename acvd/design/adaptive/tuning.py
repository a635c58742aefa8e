"""Stiffnesses and damping coefficients for a range of periods (§3.3, §3.5, §3.7)."""

import math
from dataclasses import dataclass, replace

from scipy.optimize import brentq

from acvd.design.core.absorbers import white_noise_rule
from controller.damper import Damper
from daq.errors import InputError

# Softer than this, the upper layer would move a hundred times as far as the lower one.
LEAST_STIFFNESS_RATIO = 0.01


@dataclass(frozen=True)
class Layers:
    """Two layers on a structure of unit mass and unit circular frequency."""

    mass: float
    lower: float
    upper: float
    stiffest: float  # the damping coefficient for the initial period
    softest: float  # and for the longest
    period_range: float
    frame: float = 0.0

    def dampings(self, count: int) -> list[float]:
        """Steps that stray least, as a ratio, from the continuous optimum (3.5.4)."""
        shares = ((2 * i + 1) / (2 * count) for i in range(count))
        return [self.stiffest ** (1 - s) * self.softest**s for s in shares]

    def with_frame(self, share: float, corrected: bool) -> "Layers":
        """With a frame of ``share`` times the mass, retuned by 3.7.4 to 3.7.8 if ``corrected``."""
        if not corrected:
            return replace(self, frame=share * self.mass)
        return replace(
            self,
            frame=share * self.mass,
            lower=(1 + share) * self.lower,
            upper=(1 + share) * self.upper / (1 + share + share * self.upper / self.lower),
            stiffest=self.stiffest * (1 - 1.05 * share / (0.6 + share)),
            softest=self.softest * (1 - 0.35 * share / (0.6 + share)),
        )


def _ends(ratio: float, damping_ratio: float) -> list[tuple[float, float]]:
    """g and f(g) at points A and B, where the layers have ``damping_ratio`` (3.3.3)."""
    product = ratio * (1 + ratio)
    root = math.sqrt(max(0.0, 1 - 16 * product * damping_ratio**2))
    both = ((1 + root) / (4 * damping_ratio), (1 - root) / (4 * damping_ratio))
    return [(g, (g * g + (1 + ratio) ** 2) / (g * g + product)) for g in both]


def _reach(ratio: float, damping_ratio: float) -> float:
    """The period range of a stiffness ratio (3.3.5)."""
    (_, short), (_, long) = _ends(ratio, damping_ratio)
    return math.sqrt(long / short)


def _greatest_ratio(damping_ratio: float) -> float:
    """The stiffness ratio at which A and B meet: the root of 16λ(1+λ)h² = 1."""
    return (math.sqrt(1 + 1 / (4 * damping_ratio**2)) - 1) / 2


def exact_ratio(period_range: float, damping_ratio: float, name: str) -> float:
    """The stiffness ratio for a period range, which errors call ``name``."""
    if period_range <= 1 + 1e-6:
        raise InputError(
            f"no stiffness ratio reaches a period range of {period_range:g}: {name} must be above "
            "1, the longest period over the shortest. For one period, use the tmd method"
        )
    widest = _reach(LEAST_STIFFNESS_RATIO, damping_ratio)
    if period_range >= widest:
        raise InputError(
            f"no stiffness ratio of {LEAST_STIFFNESS_RATIO} or more reaches a period range of "
            f"{period_range:g} with a damping ratio of {damping_ratio:.3g}: bring {name} below "
            f"{widest:.3g}, or ask for less damping with a lower `mass_ratio`"
        )
    bracket = LEAST_STIFFNESS_RATIO, _greatest_ratio(damping_ratio)
    return float(brentq(lambda ratio: _reach(ratio, damping_ratio) - period_range, *bracket))


def shortcut_ratio(period_range: float, mass_ratio: float) -> float:
    """The source's fit to ``exact_ratio``, for a period range of 1.5 or more (3.3.6)."""
    return (1 - math.sqrt(mass_ratio**period_range)) / ((1 + mass_ratio) * (period_range**2 - 1))


def tune(mass_ratio: float, ratio: float, damping_ratio: float) -> Layers:
    greatest = _greatest_ratio(damping_ratio)
    if ratio >= greatest:
        raise InputError(
            f"a stiffness ratio of {ratio:g} cannot give the damping ratio of {damping_ratio:.3g} "
            f"that this mass needs: bring `stiffness_ratio` below {greatest:.3g}, "
            "or lower `mass_ratio`"
        )
    ends = _ends(ratio, damping_ratio)
    lower = ends[0][1] * mass_ratio * white_noise_rule(mass_ratio)[0] ** 2  # (3.3.4)
    stiffest, softest = (g * math.sqrt(f * mass_ratio * lower) for g, f in ends)  # (3.3.7)
    return Layers(mass_ratio, lower, ratio * lower, stiffest, softest, _reach(ratio, damping_ratio))


def oscillator(damper: Damper, mode: int) -> tuple[float, float]:
    """A mode's period and damping ratio, with the frame's inertia if it has any.

    As in §3.2, resonance is where the stiffness that the mass feels, in phase, equals mω². The
    damping ratio is the energy lost in a cycle over 4π times the kinetic energy of mass and frame.
    """
    if not damper.frame_mass:
        return damper.period(mode), damper.damping_ratio(mode)
    m, frame, c = damper.mass, damper.frame_mass, damper.dampings[mode]
    locked = math.sqrt(damper.lower_stiffness / (m + frame))

    def motion(omega: float) -> tuple[complex, complex]:
        """The force on the mass and the frame's displacement, as the mass moves by one."""
        lower = damper.lower_stiffness - frame * omega**2
        upper = complex(damper.upper_stiffness, omega * c)
        return lower * upper / (lower + upper), upper / (lower + upper)

    omega = float(brentq(lambda w: motion(w)[0].real - m * w * w, 0, locked))
    moved = motion(omega)[1]
    return math.tau / omega, c * abs(1 - moved) ** 2 / (2 * omega * (m + frame * abs(moved) ** 2))
