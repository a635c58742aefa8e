"""What the lines above the data say: step, unit, count, and the columns' names and units."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from daq.readers.labels import known_unit, si_equivalent, spelt, split_heading
from daq.readers.tables.dialect import BLANKS, Dialect

NUMBER = r"(?:\d{1,12}(?:[.,]\d{1,20}|\.)?|\.\d{1,20})(?:[eEdD][-+]?\d{1,2})?"
_FILL = r"(?:[\s=:,;\"']|\bof\b|\bis\b|\bare\b|\bin\b){0,40}"
# A unit may come before the number, in brackets, or after it.
_VALUE = rf"\s?(?:[\[(](\w{{1,9}})[\])])?{_FILL}({NUMBER})(?![\d:/])[\s,;\"\[(]{{0,9}}([^\W\d]*)"
_STEP = re.compile(
    r"(?:\bdt|\bdelta[ _-]?[tx]|δt|\btime[ _]?(?:step|increment|interval)|\bspacing|"
    r"\bsampl(?:e|ing)[ _]?(?:interval|period)|^\W*(?:step|interval)|\bintervals(?= of)|"
    rf"時間刻み|時間間隔|サンプリング(?:間隔|周期))(?:_([mu]?s))?{_VALUE}",
    re.I | re.M,
)
_RATE = re.compile(
    r"(?:\b(?:sampl(?:e|ing)|scan)[ _]?(?:rate|freq(?:uency)?\.?)|\bfs|^\W*rate|サンプリング周波数)"
    rf"(?:_(k?hz))?{_VALUE}",
    re.I | re.M,
)
_PER_SECOND = re.compile(
    rf"({NUMBER}) ?(?:samples ?(?:per |/)s|sps\b)|sampled at ({NUMBER}) ?hz", re.I
)
_COUNT = re.compile(
    r"(?:\bnpts|\bndata|\b(?:number|no\.?) of (?:data ?)?(?:points|samples)|^\W*samples|データ数)"
    rf"{_FILL}(\d{{1,12}})\b|(?<![\d.,])(\d{{2,12}}) (?:data )?points\b(?! (?:across|per|a |in ))",
    re.I | re.M,
)
_WORD = r"([^\s,;\"\])(]+)"
_UNITS = (
    re.compile(rf"(?:\bunits?\b|単位){_FILL}[\[(]?{_WORD}", re.I),
    re.compile(rf"\bacc\w{{0,12}}[^\n,;\t]{{0,30}}?(?:\bin |[\[(]){_WORD}", re.I),
)


@dataclass(frozen=True)
class Facts:
    dt: float | None
    unit: str | None
    count: int | None


def to_float(text: str) -> float:
    """A match of ``NUMBER``."""
    return float(text.replace(",", ".").lower().replace("d", "e"))


def facts_in(lines: Sequence[str]) -> Facts:
    text = unicodedata.normalize("NFKC", "\n".join(line[:500] for line in lines[-2000:]))
    count = _COUNT.search(text)
    units = {known_unit(word.rstrip(".")) for form in _UNITS for word in form.findall(text)}
    units = {unit for unit in units if unit not in (None, "s", "ms", "Hz", "-", "in")}
    if len({si_equivalent(unit or "") for unit in units}) > 1:
        units = set()  # which is meant is not for us to guess
    unit = min(units, key=str, default=None)
    return Facts(_step(text), unit, int(count[1] or count[2]) if count else None)


def _step(text: str) -> float | None:
    for match in _STEP.finditer(text):
        unit = known_unit(match[1] or match[2] or match[4])
        size, base = si_equivalent(unit or "s") or (0, "")
        if base == "s" and to_float(match[3]):
            return to_float(match[3]) * size
    for match in _RATE.finditer(text):
        unit = (match[1] or match[2] or match[4]).lower()
        if known_unit(unit) in ("s", "ms", "us"):  # loggers that call their step a rate
            return to_float(match[3]) * (si_equivalent(known_unit(unit) or "") or (1,))[0] or None
        if rate := to_float(match[3]) * (1000 if unit in ("khz", "ks") else 1):
            return 1 / rate
    if (found := _PER_SECOND.search(text)) and (rate := to_float(found[1] or found[2])):
        return 1 / rate
    return None


def headings(
    lines: Sequence[str], dialect: Dialect, places: list[int]
) -> tuple[dict[int, tuple[str, str | None]], list[str]]:
    """Name and unit by column, for data in ``places``; and the lines that were not headings."""
    rest = [line for line in lines if re.search(r"\w", line)]
    names: list[str] = []
    units: list[str] = []
    for index in range(len(rest) - 1, max(len(rest) - 5, -1), -1):
        cells = _cells(rest[index], dialect, places[-1] + 1)
        filled = [cells[p] for p in places if p < len(cells) and cells[p]]
        if not units and _are_units(filled) and len(cells) >= places[-1]:
            units = cells
        elif _are_names(cells, filled, places, dialect):
            names = cells
        else:
            continue
        del rest[index]
        if names:
            break
    found = {}
    for place in range(max(len(names), len(units))):
        name, unit = split_heading(names[place]) if place < len(names) else ("", None)
        if place < len(units) and units[place]:
            unit = spelt(units[place]) or unit
        found[place] = (name, unit)
    return found, rest


def _cells(line: str, dialect: Dialect, width: int) -> list[str]:
    marked = re.match(r"\s*(?:#+|%|//|!)\s*" if dialect.separator == ";" else r"\s*[#%;!]+ *", line)
    if marked and not line[marked.end() :].startswith(dialect.separator):
        line = line[marked.end() :]
    tries = [] if dialect.separator == BLANKS else [dialect.split(line)]
    if not tries or len(tries[0]) == 1:
        tries += [
            re.findall(r'"([^"]*)"', line),
            re.split(r"\s*\t\s*|\s{2,}", line.strip()),
            re.split(r"\s+(?![\s\[(])", line.strip()),
            line.split(),
            line.split(","),
        ]
    cells = next((cells for cells in tries if len(cells) == width), tries[0])
    if marked and len(cells) == width + 1 and cells[-1].strip():
        cells = cells[1:]  # ";Headers, time, x, y"
    return [cell.strip() for cell in cells]


def _are_units(cells: list[str]) -> bool:
    like = [bool(known_unit(cell)) or cell[0] + cell[-1] in ("[]", "()") for cell in cells]
    return 2 * sum(like) > len(like) or (2 * sum(like) == len(like) > 2)


def _are_names(cells: list[str], filled: list[str], places: list[int], dialect: Dialect) -> bool:
    if len(filled) < max(1, len(places) - 1) or (len(places) == 2 and len(cells) < 2):
        return False
    if len(places) > 2:
        return len(cells) >= places[-1] and not all(re.search("[=:]", cell) for cell in filled)
    # A line of a preamble easily has one or two cells too.
    line = dialect.separator.join(cells)
    return not (
        re.search(r"[=:]|\*\*|^sep\b", line)
        or len(filled[0]) > 60
        or (len(filled) == 1 < len(places) and cells[places[0]])
        or facts_in([line]).dt
        or re.match(r"units?\b|samples\W+\d", line, re.I)
        or dialect.value(filled[-1]) is not None
    )
