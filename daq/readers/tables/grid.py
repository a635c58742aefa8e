"""Finds the block of data between a preamble and a footer, and reads its columns."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest

from daq.errors import InputError
from daq.readers.labels import known_unit
from daq.readers.tables.cells import number
from daq.readers.tables.column import Column, ColumnReader
from daq.readers.tables.dialect import BLANKS, Dialect, spread

MAX_COLUMNS = 2000
_CHUNK = 10_000
_COMMENT = re.compile(r"\s*(?:#(?![A-Z/0]+[!?]?(?:[,;\t]|$))|[%!]|//|```)")
_SUMMARY = re.compile(r"\W*(?:total|sum|mean|average|max|min|std|rms)(?:imum)?\b", re.I)


@dataclass
class Grid:
    start: int
    """The index of the first line of data."""
    columns: list[Column]
    notes: list[str]


def read_grid(lines: Sequence[str], dialect: Dialect, start: int | None = None) -> Grid:
    """The table in ``lines``. ``start`` is where its data begin, if a format says so."""
    numeric = _numeric_places(lines[start:], dialect)
    notes: list[str] = []
    if start is None:
        start = _first_row(lines, dialect, numeric, notes)
    rows = _rows(lines, start, dialect, numeric, notes)
    readers: list[ColumnReader] = []
    count = 0
    while chunk := list(islice(rows, _CHUNK)):
        places, cells = zip(*chunk, strict=True)
        width = max(map(len, cells))
        if width > MAX_COLUMNS:
            raise InputError(f"a row has {width} cells and the limit is {MAX_COLUMNS} columns")
        readers += [ColumnReader(p, dialect, count) for p in range(len(readers), width)]
        for reader, column in zip_longest(readers, zip_longest(*cells, fillvalue="")):
            reader.add(column or ("",) * len(chunk), places)
        count += len(chunk)
    if not count:
        raise InputError("there are no rows of numbers in the file")
    return Grid(start, [reader.finish() for reader in readers], notes)


def _numeric_places(lines: Sequence[str], dialect: Dialect) -> list[int]:
    """The columns with numbers in the kind of row that holds most of the file's numbers."""
    weight: Counter[frozenset[int]] = Counter()
    numbers: dict[frozenset[int], set[int]] = {}
    for line in spread(lines):
        cells = dialect.split(line)[: MAX_COLUMNS + 1]
        found = {p for p, cell in enumerate(cells) if dialect.value(cell) is not None}
        words = frozenset(p for p, cell in enumerate(cells) if cell.strip() and p not in found)
        weight[words] += len(found) * (1 if 0 in words else 4)  # "key, value" is rarely the data
        numbers.setdefault(words, set()).update(found)
    if not weight.total():
        raise InputError("there are no rows of numbers in the file")
    return sorted(numbers[weight.most_common(1)[0][0]])


def _is_data(line: str, cells: list[str], dialect: Dialect, numeric: list[int]) -> bool:
    if _COMMENT.match(line) or _SUMMARY.match(line) or not line.strip("-=* \t"):
        return False
    read = [
        dialect.value(cells[p]) is not None for p in numeric if p < len(cells) and cells[p].strip()
    ]
    if not all(read) and not re.search(r"\d", line):
        return False  # in "*** end ***" the stars are not overflowed numbers
    return bool(read) and (2 * sum(read) > len(read) or (read[0] and len(read) == 2))


def _first_row(lines: Sequence[str], dialect: Dialect, numeric: list[int], notes: list[str]) -> int:
    for index, line in enumerate(lines):
        cells = dialect.split(line)
        if _is_spoilt_row(cells, lines[index + 1 : index + 2], dialect):
            return index
        if not _is_data(line, cells, dialect, numeric):
            continue
        read = [cells[p] for p in numeric if p < len(cells) and cells[p].strip()]
        words = [cell for cell in read if dialect.value(cell) is None]
        if words and (dialect.value(read[0]) is None or known_unit(words[0])):
            continue  # "time, 1, 2" names the columns and "100 Hz" describes them
        if not re.search(r"\d", line) and not re.search("nan", line, re.I):
            continue  # a dash is also the unit of a pure number
        after = [row for row in lines[index + 1 : index + 12] if row.strip()][:4]
        widths = {len(dialect.split(row)) for row in after}
        if len(after) < 3 or len(widths) > 1 or len(cells) in widths:
            if not words or len(cells) in widths:
                return index
        elif not words and len(cells) > max(widths) and not "".join(cells[max(widths) :]).strip():
            return index
        elif all(dialect.value(cell) is not None for cell in cells if cell.strip()):
            notes.append(f"line {index + 1} has other columns than the rest, and was skipped")
    raise InputError("there are no rows of numbers in the file")


def _is_spoilt_row(cells: list[str], following: Sequence[str], dialect: Dialect) -> bool:
    """Whether a row is like the next but for a word before its first number: ``about 0.5``."""
    match = re.fullmatch(r"\s*[^\W\d]+ (\S+)\s*", cells[0]) if len(cells) > 1 else None
    below = dialect.split(following[0]) if match and following else []
    if not match or len(below) != len(cells):
        return False
    row = [match[1], *cells[1:]]
    if any(
        (dialect.value(a) is None) != (dialect.value(b) is None)
        for a, b in zip(row, below, strict=True)
    ):
        return False
    is_numbering = row[0] != "0" and all(cell.strip().isdecimal() for cell in row)  # Ch 1, 2, 3
    return dialect.value(row[0]) is not None and not is_numbering


def _rows(
    lines: Sequence[str], start: int, dialect: Dialect, numeric: list[int], notes: list[str]
) -> Iterator[tuple[int, list[str]]]:
    """Rows of data with their line numbers. Words among them become a row of missing values."""
    headings = {line.strip() for line in lines[:start]}
    first, repeats = numeric[0], []
    doubtful: list[tuple[int, list[str]]] = []
    whole, short, shifted = "", 0, False
    for place, line in enumerate(islice(lines, start, None), start + 1):
        cells = dialect.split(line)
        try:
            float(cells[first].replace(",", "."))
            is_data = first == 0 or not (_SUMMARY.match(line) or _COMMENT.match(line))
            if dialect.separator == BLANKS and len(cells) > numeric[-1] + 1:
                is_data = number(cells[first + 1], "either") is not None or len(numeric) == 1
        except (ValueError, IndexError):
            is_data = _is_data(line, cells, dialect, numeric)
        if is_data and dialect.separator == BLANKS:
            if len(cells) > numeric[-1]:
                whole = line
                if short and not shifted:
                    shifted = True
                    notes.append(f"line {short} lacks a cell: its values may be in wrong columns")
            elif aligned := _by_position(line, whole):
                cells = aligned
            else:
                short = short or place
        if is_data:
            yield from doubtful
            doubtful.clear()
            yield place, cells
        elif line.strip() and line.strip() in headings:
            repeats.append(place)
        elif "".join(cells).strip() and not _COMMENT.match(line) and line.lstrip()[0] != ";":
            doubtful.append((place, cells[: numeric[-1] + 1]))
    if repeats:
        notes.append(f"the header is repeated at line {repeats[0]}: several runs may be joined")


def _by_position(line: str, whole: str) -> list[str] | None:
    """The cells of a fixed-width row with empty fields, each under its field in a ``whole`` row."""
    fields, cells = list(re.finditer(r"\S+", whole)), list(re.finditer(r"\S+", line))
    for edge in (re.Match.end, re.Match.start):
        found = {edge(cell): cell[0] for cell in cells}
        if "  " in line and set(found) <= set(map(edge, fields)):
            return [found.get(edge(field), "") for field in fields]
    return None
