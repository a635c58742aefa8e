"""Damper files: passive TMDs or an ACVD, from ``acvd design`` to ``acvd simulate``."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from controller.damper import Damper
from daq.readers.decoding import read_text
from daq.settings import Damping, Mass, Section, Stiffness, in_unit, validate
from daq.toml import parse_toml
from sim.building.dampers import Tmd

FORMAT = 1


class _Tmd(Section):
    mass: Mass
    stiffness: Stiffness
    damping: Annotated[float, in_unit("N*s/m"), Field(ge=0)]


class _Acvd(Section):
    mass: Mass
    frame_mass: Annotated[float, in_unit("kg"), Field(ge=0)] = 0.0
    lower_stiffness: Stiffness
    upper_stiffness: Stiffness
    dampings: tuple[Damping, ...] = Field(min_length=1, max_length=26)


class _File(Section):
    format: Literal[1]
    tmd: tuple[_Tmd, ...] = ()
    acvd: _Acvd | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.tmd) == bool(self.acvd):
            raise ValueError("give either [[tmd]] tables or one [acvd] table")
        return self


def read_damper(path: str | PathLike[str]) -> tuple[Tmd, ...] | Damper:
    """The passive TMDs in a file, or its ACVD's hardware."""
    file = validate(_File, parse_toml(read_text(Path(path)), str(path), FORMAT), str(path))
    if file.acvd:
        return Damper(**file.acvd.model_dump())
    return tuple(Tmd(**tmd.model_dump()) for tmd in file.tmd)


def damper_text(damper: Sequence[Tmd] | Damper) -> str:
    """The content of a damper file."""
    lines = ["# A roof damper, for: acvd simulate MOTION --damper none,FILE", f"format = {FORMAT}"]
    if isinstance(damper, Damper):
        dampings = ", ".join(_kilo(c, "kN*s/m") for c in damper.dampings)
        lines += [
            "\n[acvd]",
            f"mass = {_kilo(damper.mass, 't')}",
            f"frame_mass = {_kilo(damper.frame_mass, 't')}",
            f"lower_stiffness = {_kilo(damper.lower_stiffness, 'kN/m')}",
            f"upper_stiffness = {_kilo(damper.upper_stiffness, 'kN/m')}",
            f"dampings = [{dampings}]  # one for each mode",
        ]
    else:
        for tmd in damper:
            lines += [
                f"\n[[tmd]]  # period {tmd.period:.4g} s, damping ratio {tmd.damping_ratio:.3g}",
                f"mass = {_kilo(tmd.mass, 't')}",
                f"stiffness = {_kilo(tmd.stiffness, 'kN/m')}",
                f"damping = {_kilo(tmd.damping, 'kN*s/m')}",
            ]
    return "\n".join(lines) + "\n"


def _kilo(value: float, unit: str) -> str:
    return f'"{value / 1000:.9g} {unit}"'
