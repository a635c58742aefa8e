"""Values with units, converted to SI once, where a file or option is read."""

import math
import re
import unicodedata
from functools import cache, lru_cache
from typing import Any

from daq.errors import InputError

GRAVITY = 9.80665

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.S)
# pint evaluates arithmetic, so only names with one-digit powers are let through to it.
_FACTOR = r"\(?(?:[A-Za-zμ_%]+|1(?=/))(?:\^-?\d)?\)?"
_UNIT = re.compile(rf"{_FACTOR}(?:[*/]{_FACTOR}){{0,7}}")
# To pint, g is a gram, gal a gallon and ton 907 kg.
_LAB_NAMES = {
    "g": "standard_gravity",
    "G": "standard_gravity",
    "mg": "millistandard_gravity",
    "gal": "galileo",
    "GAL": "galileo",
    "ton": "tonne",
    "tonf": "tf",
}


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _spell(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit).strip().replace("**", "^").replace("−", "-")
    text = re.sub(r"\s*([*/^])\s*", r"\1", re.sub(r"[·⋅]", "*", text))
    text = re.sub(r"(?<=[A-Za-z])(-?\d)", r"^\1", re.sub(r"\s+", "*", text))
    return "1" + text if text.startswith("/") else text


@lru_cache(maxsize=512)
def factor(unit: str, si_unit: str) -> float:
    """What a number in ``unit`` is multiplied by to be in ``si_unit`` ("" for a pure number)."""
    if unit == si_unit:
        return 1.0
    registry = _registry()
    source, target = (_parse(text) for text in (unit, si_unit))
    if source.dimensionality != target.dimensionality:
        wanted = f"converts to {si_unit}" if si_unit else "is a pure number"
        raise InputError(f"'{unit}' has the wrong dimension: expected a value that {wanted}")
    size = float(registry.Quantity(1.0, source).to(target).magnitude)
    if si_unit == "Hz" and "radian" in str(registry.Quantity(1.0, source).to_root_units().units):
        size /= math.tau  # to pint a radian is 1, so 1 rad/s would be 1 Hz
    return size


def si_unit_of(unit: str, candidates: tuple[str, ...]) -> str | None:
    """The first of ``candidates`` that ``unit`` converts to."""
    for candidate in candidates:
        try:
            factor(unit, candidate)
        except InputError:
            continue
        return candidate
    return None


def _parse(unit: str) -> Any:
    text = _spell(unit)
    if len(text) > 80 or (text and not _UNIT.fullmatch(text)):
        raise InputError(f"'{unit[:80]}' is not a known unit")
    text = re.sub(r"[A-Za-z_]+", lambda name: _LAB_NAMES.get(name[0], name[0]), text)
    try:
        return _registry().parse_units(text)
    except Exception as error:  # pint raises many types, its tokeniser's among them
        raise InputError(f"'{unit}' is not a known unit") from error


def to_si(value: object, si_unit: str) -> float:
    """A bare number (already SI), or text such as ``"5.87 kN*s/cm"``, in ``si_unit``."""
    if isinstance(value, str) and (match := _NUMBER_AND_UNIT.fullmatch(value)):
        if match[2].startswith(","):
            raise InputError(f"'{value}' has a comma: write numbers like 1234.5")
        number = float(match[1]) * (factor(match[2], si_unit) if match[2] else 1.0)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        number = float(value)
    else:
        raise InputError(f"{value!r} is not a number, or a number with a unit")
    if not math.isfinite(number):
        raise InputError(f"{value!r} is not a finite number")
    return number
