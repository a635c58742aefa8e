"""Every motion at every scale under every damper, on all cores."""

import os
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from itertools import product
from numbers import Real
from os import PathLike

import numpy as np

from acvd.buildings.catalogue import Control, roof_damper
from daq.arrays import Floats
from daq.errors import InputError, InputWarning
from daq.public import public
from sim.building.dampers import Acvd, RoofDamper, damper_mass
from sim.building.model import Building
from sim.building.response import Profiles, Response
from sim.building.simulate import simulate
from sim.motions.motion import Motion

_MOST_DUCTILITY = 10  # past which a model with no strength loss says little about concrete


@dataclass(frozen=True)
class Option:
    """One of the dampers that a sweep compares."""

    name: str
    label: str  # the name, and the law or mass ratio if the sweep has several
    law: str | None
    mass_ratio: float
    damper: RoofDamper


@dataclass(frozen=True)
class Case:
    """SI units. Ratios are to the bare building under the same motion."""

    motion: str
    scale: float
    damper: str
    label: str
    law: str | None
    mass_ratio: float
    roof_peak: float
    roof_rms: float
    peak_ratio: float
    rms_ratio: float
    roof_accel_peak: float
    drift_peak: float
    stroke_peak: float
    lower_stroke_peak: float
    damper_stroke_peak: float
    force_peak: float
    final_period: float
    switches: int
    energy_imbalance: float
    profiles: Profiles = field(repr=False)


@dataclass(frozen=True)
class Sweep:
    building: Building
    motions: tuple[Motion, ...]
    scales: tuple[float, ...]
    options: tuple[Option, ...]
    step: float | None
    cases: tuple[Case, ...]  # by motion, then scale, then option

    def values(self, key: str) -> Floats:
        """Gather one result of every case.

        Args:
            key: A field of a case, such as "rms_ratio" or "drift_peak".

        Returns:
            An array by motion, scale and damper.

        Raises:
            InputError: A case has no such number.
        """
        if not isinstance(getattr(self.cases[0], str(key), None), Real):
            known = [name for name, v in vars(self.cases[0]).items() if isinstance(v, Real)]
            raise InputError(f"`key` must be one of {', '.join(known)}, not {key!r}")
        values = np.array([getattr(case, key) for case in self.cases], dtype=np.float64)
        return values.reshape(len(self.motions), len(self.scales), len(self.options))

    def responses(self, motion: Motion, scale: float) -> list[Response]:
        """Each option's histories. They are computed again, so that a sweep stays small."""
        scaled = motion.scaled(scale)
        return [simulate(self.building, scaled, o.damper, step=self.step) for o in self.options]


@public
def sweep(
    building: Building,
    motions: Sequence[Motion],
    dampers: Sequence[str | PathLike[str]] = ("none", "single", "dual", "acvd", "ideal"),
    *,
    scales: Sequence[float] = (1.0,),
    mass_ratios: Sequence[float | None] = (None,),
    controls: Sequence[Control] = (Control(),),
    step: float | None = None,
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Simulate every combination. A storey that would collapse is an InputWarning.

    Args:
        building: What is shaken.
        motions: The ground's.
        dampers (default ('none', 'single', 'dual', 'acvd', 'ideal')): As ``roof_damper`` names
            them.
        scales (ratio, default (1.0,)): Each multiplies every motion.
        mass_ratios (ratio, default (None,)): As for ``roof_damper``.
        controls (default (Control(),)): The controllers to try on each ACVD.
        step (s, default None): As for ``simulate``.
        jobs (default None): Cores to use; None: all.
        progress (default None): A function that is told the cases done, and their total.

    Returns:
        A sweep, with ``values()`` and ``cases``: by motion, scale and damper, the results of
        ``acvd simulate --json`` in SI units.

    Raises:
        InputError: A list is empty, a motion is zero, or ``roof_damper`` or ``simulate`` refuses.
    """
    options = _options(building, dampers, mass_ratios, controls)
    if not (motions and scales and options):
        raise InputError("a sweep needs at least one motion, one scale and one damper")
    if jobs is not None and not jobs >= 0:
        raise InputError(f"`jobs` must be 1 or more, not {jobs}")
    for motion, scale in product(motions, scales):
        if not motion.peak * scale:
            raise InputError(f"{motion.name} times {scale:g} is zero throughout")

    def bare(pair: tuple[Motion, float]) -> Case:
        return run(*pair, Option("none", "none", None, 0.0, ()), None)

    def run(motion: Motion, scale: float, option: Option, base: Case | None) -> Case:
        if base and option.damper == ():
            return base
        response = simulate(building, motion.scaled(scale), option.damper, step=step)
        return _case(motion.name, scale, option, response, base)

    cases: list[Case] = []
    pairs = list(product(motions, scales))
    pool = ThreadPoolExecutor(jobs or os.cpu_count())  # the compiled loop releases the GIL
    try:
        bases = zip(pairs, pool.map(bare, pairs), strict=True)
        futures = [pool.submit(run, *pair, o, base) for pair, base in bases for o in options]
        for future in futures:
            cases.append(future.result())
            if progress:
                progress(len(cases), len(futures))
    finally:
        pool.shutdown(cancel_futures=True)
    _warn_of_collapse(building, cases)
    return Sweep(building, tuple(motions), tuple(scales), options, step, tuple(cases))


def _options(
    building: Building,
    names: Sequence[str | PathLike[str]],
    mass_ratios: Sequence[float | None],
    controls: Sequence[Control],
) -> tuple[Option, ...]:
    options: list[Option] = []
    for name in dict.fromkeys(names):
        found: dict[RoofDamper, Option] = {}  # a file ignores the mass ratio, and a TMD the law
        for mass_ratio, control in product(mass_ratios, controls):
            damper = roof_damper(name, building, mass_ratio, control)
            law = control.law if isinstance(damper, Acvd) else None
            mu = round(damper_mass(damper) / building.modal_mass, 12)
            found.setdefault(damper, Option(str(name), str(name), law, mu, damper))
        options += found.values()
    several = len({f"{o.mass_ratio:.3g}" for o in options if o.mass_ratio}) > 1
    return tuple(replace(o, label=_label(o, several)) for o in options)


def _label(option: Option, with_mass: bool) -> str:
    law = "" if option.law in (None, "energy") else f" {option.law}"
    mass = f" {option.mass_ratio * 100:.3g}%" if with_mass and option.mass_ratio else ""
    return option.name + law + mass


def _case(motion: str, scale: float, option: Option, r: Response, base: Case | None) -> Case:
    def ratio(value: float, bare: float) -> float:
        return value / bare if bare else float("nan")

    return Case(
        motion, scale, option.name, option.label, option.law, option.mass_ratio,
        r.roof_peak, r.roof_rms,
        peak_ratio=ratio(r.roof_peak, base.roof_peak) if base else 1.0,
        rms_ratio=ratio(r.roof_rms, base.roof_rms) if base else 1.0,
        roof_accel_peak=float(r.profiles.peak_accel[-1]),
        drift_peak=float(r.profiles.peak_drift.max()),
        stroke_peak=r.stroke_peak,
        lower_stroke_peak=r.lower_stroke_peak,
        damper_stroke_peak=r.damper_stroke_peak,
        force_peak=r.force_peak,
        final_period=r.final_period,
        switches=r.switches,
        energy_imbalance=r.energy.imbalance,
        profiles=r.profiles,
    )  # fmt: skip


def _warn_of_collapse(building: Building, cases: Sequence[Case]) -> None:
    if takeda := building.takeda:
        secants = takeda.yield_stiffness_ratio * np.array(building.stiffnesses)
        ductility = [(c.profiles.peak_drift * secants / takeda.yield_shears).max() for c in cases]
        if (most := max(ductility)) > _MOST_DUCTILITY:
            case = cases[ductility.index(most)]
            message = (
                f"{case.motion} times {case.scale:g} takes a storey to {most:.3g} times its yield "
                "drift, and the model has no strength loss or collapse: check unit and scale"
            )
            warnings.warn(message, InputWarning, stacklevel=3)
