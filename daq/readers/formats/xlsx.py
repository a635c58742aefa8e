"""Excel workbooks. Each sheet becomes lines of text, so any text format can sit in one."""

import warnings
import zipfile
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from daq.errors import InputError
from daq.readers.model import DataFile

MAX_UNPACKED = 500_000_000
_MAX_CELLS = 50_000_000


def read(path: Path, read_lines: Callable[[list[str]], DataFile]) -> DataFile:
    sheets = _sheets(path)
    if not sheets:
        raise InputError("the workbook has no cells")
    # A cover sheet or a summary is far shorter than the data.
    longest = max(map(len, sheets.values()))
    files, errors = {}, []
    for name, lines in sheets.items():
        if 2 * len(lines) > longest or len(lines) > 100:
            try:
                files[name] = read_lines(lines)
            except InputError as error:
                errors.append(f"sheet '{name}': {error}")
    if not files:
        raise InputError(errors[0])
    if len(files) == 1:
        (file,) = files.values()
        return replace(file, format="Excel xlsx", notes=(*file.notes, *errors))
    return DataFile(
        "Excel xlsx",
        tuple(replace(c, name=f"{name}/{c.name}") for name, f in files.items() for c in f.channels),
        {f"{name}/{key}": words for name, f in files.items() for key, words in f.texts.items()},
        (*(f"sheet '{name}': {note}" for name, f in files.items() for note in f.notes), *errors),
    )


def _sheets(path: Path) -> dict[str, list[str]]:
    from openpyxl import load_workbook

    sheets, cells = {}, 0
    try:
        with zipfile.ZipFile(path) as archive:
            if not any(name.startswith("xl/") for name in archive.namelist()):
                raise InputError("this is a zip archive, not an .xlsx workbook: unpack it first")
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
                raise InputError(
                    f"the workbook unpacks to over {MAX_UNPACKED // 10**6} MB: save it as .csv"
                )
        with (
            warnings.catch_warnings(action="ignore"),
            path.open("rb") as file,  # openpyxl would judge a path by its extension
            closing(load_workbook(file, read_only=True, data_only=True)) as book,
        ):
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs write a wrong size
                lines = []
                for row in sheet.iter_rows(values_only=True):
                    if (cells := cells + len(row) + 10) > _MAX_CELLS:
                        raise InputError("the workbook has too many cells: save it as .csv")
                    lines.append("\t".join(map(_text, row)))
                while lines and not lines[-1].strip():
                    lines.pop()
                if lines:
                    sheets[str(sheet.title)] = _of_one_width(lines)
    except InputError:
        raise
    except Exception as error:  # from zipfile, zlib, the XML parser or openpyxl
        raise InputError(f"the workbook is damaged ({str(error)[:120]})") from error
    return sheets


def _of_one_width(lines: list[str]) -> list[str]:
    tabs = max(line.count("\t") for line in lines)
    return lines if tabs > 2000 else [line + "\t" * (tabs - line.count("\t")) for line in lines]


def _text(value: object) -> str:
    if isinstance(value, timedelta):
        return f"{value.total_seconds()!r} s"
    if isinstance(value, str):
        return value.replace("\t", " ").replace("\n", " ")
    return "" if value is None else str(int(value) if isinstance(value, bool) else value)
