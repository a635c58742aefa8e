"""Which separator and decimal mark a text uses."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from daq.errors import InputError
from daq.readers.tables.cells import Decimal, clock, number, number_with_unit, split_blanks

BLANKS = " "
MAX_LINE = 1_000_000
_SAMPLE = 60
ONE_NUMBER = re.compile(r"\s*[-+]?\d+(,\d+([eEdD][-+]?\d+)?)?\s*")


@dataclass(frozen=True)
class Dialect:
    separator: str
    decimal: Decimal = "."

    def split(self, line: str) -> list[str]:
        if self.separator == BLANKS:
            return split_blanks(line.replace('"', " "))
        if '"' not in line:
            return line.split(self.separator)
        try:
            return next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        except csv.Error:
            return line.split(self.separator)

    def value(self, cell: str) -> float | None:
        """The number or time in a cell, or None."""
        found = number(cell, self.decimal)
        if found is None and (found := clock(cell)) is None:
            with_unit = number_with_unit(cell, self.decimal)
            return with_unit[0] if with_unit else None
        return found


def spread(lines: Sequence[str]) -> list[str]:
    """Some lines with digits in them, from all through a file."""
    step = max(1, len(lines) // (2 * _SAMPLE)) | 1  # odd, in case every second line is empty
    return [line for line in lines[::step] if re.search(r"\d", line) and line.lstrip()[0] != "#"]


def detect(lines: Sequence[str]) -> Dialect:
    """The dialect under which most of the digits belong to numbers."""
    sample = spread(lines)
    # The start of a long line shows its separators as well as the whole does.
    sample = [line[:1000] for line in sample]
    if not sample:
        raise InputError("there are no numbers in the file")
    if _is_one_column_with_commas(sample, lines):
        return Dialect(BLANKS, ",")
    text = "".join(sample)
    decimals: tuple[Decimal, ...] = (".",)
    if "," in text:
        decimals = (".", ",", "either") if re.search(r"\d\.\d", text) else (",", ".")
    candidates = [
        Dialect(separator, decimal)
        for separator in ("\t", ";", "|", ",", BLANKS)
        if separator == BLANKS or separator in text
        for decimal in decimals
    ]
    # Blanks also part most tables that have tabs, but lose their empty cells.
    scores = [_score(d, sample) * (0.95 if d.separator == BLANKS else 1) for d in candidates]
    # Numbers in a preamble must not decide between dialects that read the data equally well.
    best = candidates[max(range(len(scores)), key=lambda i: (scores[i], -i))]
    if best.separator == "," and (row := _split_decimals(sample)):
        raise InputError(
            f"'{row[:60]}' seems to use commas both between values and within them: "
            "save the file with semicolons or tabs between the columns"
        )
    if best.separator == "\t" and _is_aligned_with_tabs(sample, best):
        return Dialect(BLANKS, best.decimal)
    return best


def _score(dialect: Dialect, sample: list[str]) -> int:
    """Digits read as numbers, on lines where they are most of the digits."""
    total = 0
    for line in sample:
        cells = [cell for cell in dialect.split(line) if cell.strip()]
        read = [cell for cell in cells if dialect.value(cell) is not None]
        if dialect.separator == "," and dialect.decimal != "." and '"' not in line:
            continue
        if dialect.separator == BLANKS and (not read or read[0] is not cells[0]):
            read = read if 2 * len(read) > len(cells) else []  # prose, with a number in it
        total += sum(map(str.isdigit, "".join(read))) * (2 if len(read) == len(cells) else 1)
    return total


def _is_one_column_with_commas(sample: list[str], lines: Sequence[str]) -> bool:
    """Whether ``0,0063`` is one number. As two integers it would have a leading zero."""
    rows = [line for line in sample if not re.search(r"[A-CF-Za-cf-z]", line)]
    if not any("," in row for row in rows) or not all(map(ONE_NUMBER.fullmatch, rows)):
        return False
    if any("," not in row or re.search(r",0\d|-0,|[eEdD]", row) for row in rows):
        return True
    first = [int(row.split(",")[0]) for row in rows]
    heading = next((line for line in lines[:50] if re.search("[A-Za-z]", line)), None)
    if heading is not None:
        return "," not in heading
    if first == sorted(set(first)):
        return False
    raise InputError(
        f"'{rows[0].strip()}' could be one number with a decimal comma or two integers: "
        "add a first line that names the columns"
    )


def _split_decimals(sample: list[str]) -> str | None:
    """A row like ``0,01,-0,0063``, if all are pairs of integers and some look like decimals."""
    rows = [line.strip() for line in sample if not re.search(r"[A-Za-z]", line)]
    if not all(re.fullmatch(r"-?\d+,\d+(, ?-?\d+,\d+)+", row) for row in rows):
        return None
    if any(re.match(r"-?0\d", cell) for row in rows for cell in row.split(",")[::2]):
        return None  # integers padded with zeros
    return next((row for row in rows if re.search(r",0\d|-0,", row)), None)


def _is_aligned_with_tabs(sample: list[str], dialect: Dialect) -> bool:
    """Whether tabs only line the columns up, so that two in a row are not an empty cell."""
    rows = [line for line in sample if all(dialect.value(c) is not None for c in line.split())]
    by_tabs = {row.rstrip().count("\t") for row in rows}
    return len(by_tabs) > 1 and len({len(row.split()) for row in rows}) == 1
