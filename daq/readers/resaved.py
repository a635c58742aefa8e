"""Undoes what a spreadsheet or a word processor did to a text on the way through."""

import re

from daq.readers.tables.dialect import ONE_NUMBER, spread

_ONE_CELL = re.compile(r'"((?:[^"]|"")*)"[,;\t]*')
# Fortran's ".0100" with a decimal comma, in a header.
_BARE_COMMA = re.compile(r"(?<=[ =]),(?=0\d+ *sec)|(?<=DT=) *,(?=0\d)", re.I)


def restored(lines: list[str]) -> list[str]:
    lines = [
        _plain(line) if " ,0" in line or "=,0" in line or not line.isascii() else line
        for line in lines
    ]
    # A CSV file opened with the wrong separator is saved with each whole line as one cell.
    sample = spread(lines)
    cells = [match[1] for line in sample if (match := _ONE_CELL.fullmatch(line))]
    if 2 * sum(not ONE_NUMBER.fullmatch(cell) for cell in cells) > len(sample):
        return [_unquoted(line) for line in lines]
    return lines


def _plain(line: str) -> str:
    return _BARE_COMMA.sub("0,", line.replace("\u00a0", " "))


def _unquoted(line: str) -> str:
    match = _ONE_CELL.fullmatch(line)
    return match[1].replace('""', '"') if match else line
