"""The columns' names and units, from the lines above the data."""

import re
from collections.abc import Sequence

from daq.readers.labels import known_unit, spelt, split_heading
from daq.readers.tables.dialect import BLANKS, Dialect
from daq.readers.tables.preamble import facts_in

Headings = dict[int, tuple[str, str | None]]

# Loggers that write a row for each property put its name above the time column.
_NAMES_KEY = re.compile(r"(?:ch(?:annel)?|signal)?[ _]?(?:names?|名称|名):?", re.I)
_UNITS_KEY = re.compile(r"units?:?|単位", re.I)
_LIST_KEY = re.compile(r"\W*(?:headers?|columns?|fields?)\W*", re.I)


def headings(
    lines: Sequence[str], dialect: Dialect, places: list[int]
) -> tuple[Headings, list[str]]:
    """Name and unit by column, for data in ``places``; and the lines that were not headings."""
    rest = [line for line in lines if re.search(r"\w", line)]
    names = _keyed(rest, _NAMES_KEY, dialect, places)
    units = _keyed(rest, _UNITS_KEY, dialect, places)
    for index in range(len(rest) - 1, max(len(rest) - 5, -1), -1) if not names else ():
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


def _keyed(
    lines: list[str], key: re.Pattern[str], dialect: Dialect, places: list[int]
) -> list[str]:
    """The row with ``key`` in its first cell and one entry for each other column, taken out."""
    if dialect.separator == BLANKS or len(places) < 2:
        return []
    for index in range(len(lines) - 1, max(len(lines) - 20, -1), -1):
        cells = [cell.strip() for cell in dialect.split(lines[index])]
        if key.fullmatch(cells[0]) and len(cells) > places[-1] and all(cells[p] for p in places):
            # With one channel, "Name, Test 3" above a row of names is only a title.
            last = dialect.split(lines[-1])[0].strip()
            if len(places) > 2 or _UNITS_KEY.fullmatch(last):
                del lines[index]
                return ["", *cells[1:]]
    return []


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
    if len(cells) > width + 1 and not cells[0] and _LIST_KEY.fullmatch(cells[1]):
        cells = cells[1:]  # the comment's mark is also the separator
    listed = bool(cells) and (marked or _LIST_KEY.fullmatch(cells[0]))
    if listed and len(cells) > width and cells[width].strip() and not any(cells[width + 1 :]):
        cells = cells[1:]  # ";Headers, time, x, y"
    return [cell.strip() for cell in cells]


def _are_units(cells: list[str]) -> bool:
    like = [bool(known_unit(cell)) or cell[0] + cell[-1] in ("[]", "()") for cell in cells]
    return 2 * sum(like) > len(like) or (2 * sum(like) == len(like) > 2)


def _are_names(cells: list[str], filled: list[str], places: list[int], dialect: Dialect) -> bool:
    if len(filled) < max(1, len(places) - 1) or (len(places) == 2 and len(cells) < 2):
        return False
    if dialect.separator == BLANKS and any(cell.endswith(":") for cell in filled):
        return False  # prose that happens to have as many words as there are columns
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
