"""Numbers and times, as programs and people write them in a cell."""

import math
import re
import unicodedata
from contextlib import suppress
from datetime import date
from typing import Literal

from daq.readers.labels import known_unit

Decimal = Literal[".", ",", "either"]

MISSING = frozenset(
    {"nan", "na", "n/a", "null", "none", "-", "--", "---", "?", "#n/a", "#value!", "#div/0!"}
    | {"#ref!", "#num!", "#name?", "-1.#ind", "1.#qnan", "1.#inf", "-1.#inf", "-nan(ind)"}
)
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:[, ']\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:[. ']\d{3})+(?:,\d*)?"),
}
# Fortran writes D for double precision, and drops the E when the exponent has three digits.
_FORTRAN = re.compile(r"([-+]?\d*\.\d*)(?:[dD]([-+]?\d+)|([-+]\d{3}))")
_TOUCHING = re.compile(r"(?<=[\d.])(?=[-+](?!\d{3}(?![\d.,])))")
_WITH_UNIT = re.compile(r"([-+\d.,]+(?:[eE][-+]?\d+)?) ?([^\d\s.,].{0,12})")
_CLOCK = re.compile(
    r"(?:(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})[ T_]+)?(?:(\d\d?):)?(\d\d?):(\d\d(?:[.,]\d+|:\d{3})?)"
    r" ?([AP]M)? ?(Z|UTC|[-+]\d\d:?\d\d)?",
    re.ASCII,
)
DAY = 86400.0


def number(cell: str, decimal: Decimal = ".") -> float | None:
    """The cell's value: NaN for a marker of missing data, None for words or nothing."""
    text = cell.strip()
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    if not text or len(text) > 400 or "_" in text:
        return None
    if decimal != "either" and _GROUPED[decimal].fullmatch(text):
        text = re.sub(rf"[^-\d{decimal}]", "", text)
    elif decimal == "," and "." in text:
        return None
    plain = text if decimal == "." else text.replace(",", ".")
    try:
        return float(plain)
    except ValueError:
        pass
    if text.lower() in MISSING or not text.strip("*#"):  # Fortran's and Excel's overflow
        return math.nan
    if match := _FORTRAN.fullmatch(plain):
        return number(f"{match[1]}e{match[2] or match[3]}")
    if match := re.fullmatch(r"\(([\d.]+)\)|([\d.]+)-", plain):
        return number(f"-{match[1] or match[2]}")
    return None


def number_with_unit(cell: str, decimal: Decimal) -> tuple[float, str] | None:
    """A cell such as ``0.5 g``."""
    if match := _WITH_UNIT.fullmatch(cell.strip()[:60]):
        value, unit = number(match[1], decimal), known_unit(match[2])
        if value is not None and unit is not None:
            return value, unit
    return None


def clock(cell: str, day_first: bool = True) -> float | None:
    """A date and time, or a time of day, in seconds from some origin."""
    match = _CLOCK.fullmatch(cell.strip()) if ":" in cell else None
    if match is None:
        return None
    first, second, third, hours, minutes, seconds, half, zone = match.groups()
    if hours is None and first:  # with a date, 12:30 is hours and minutes
        hours, minutes, seconds = minutes, seconds[:2], "0"
    hour = int(hours or 0) % 12 + 12 * (half == "PM") if half else int(hours or 0)
    total = hour * 3600 + int(minutes) * 60 + float(re.sub("[,:]", ".", seconds))
    if zone and zone[0] in "+-":
        total -= _offset(zone)
    if first is None:
        return total
    a, b, c = int(first), int(second), int(third)
    orders = [(a, b, c)] if len(first) == 4 else [(c, b, a), (c, a, b)][:: 1 if day_first else -1]
    for year, month, day in orders:
        try:
            return total + (date(year or 2000, month, day) - date(2020, 1, 1)).days * DAY
        except ValueError:
            continue
    return None


def _offset(zone: str) -> int:
    return (int(zone[1:3]) * 3600 + int(zone[-2:]) * 60) * (-1 if zone[0] == "-" else 1)


def split_blanks(line: str) -> list[str]:
    """Cells parted by blanks, or by nothing where fixed-width numbers fill their fields."""
    if "E " in line:
        line = re.sub(r"(?<=\d)E (?=\d\d)", "E+", line)
    cells = line.split()
    with suppress(ValueError):
        sum(map(float, cells))
        return cells
    if not re.search(r"[\d.][-+]|\.\d*(?:[EeDd][-+]?\d+)?\.|\d,\d+,", line):
        return cells
    if all(number(cell, "either") is not None for cell in cells):
        return cells
    line = line.rstrip()
    points = line.count(".") or line.count(",")
    if points and len(line) % points == 0:
        width = len(line) // points
        fields = [line[at : at + width] for at in range(0, len(line), width)]
        places = {field.replace(",", ".").find(".") for field in fields}
        if len(places) == 1 and all(number(field, "either") is not None for field in fields):
            return fields
    return [part for cell in cells for part in _parts(cell)]


def _parts(cell: str) -> list[str]:
    parts = _TOUCHING.split(cell) if re.search("[.,]", cell) else re.split(r"(?<=\d)(?=-)", cell)
    is_date = not re.search("[.,]", cell) and cell.count("-") == 2 and cell[0] != "-"
    return parts if not is_date and all(number(p, "either") is not None for p in parts) else [cell]
