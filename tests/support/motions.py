"""The signal that every fixture of the readers holds, and ways to write it."""

import io
from pathlib import Path

import numpy as np

FIXTURES = Path(__file__).parents[1] / "daq" / "readers" / "fixtures"
G = 9.80665
TIME = np.arange(100) * 0.01


def decaying_sine(frequency=3.0, time=TIME):
    """In m/s²."""
    return 1.5 * np.exp(-time) * np.sin(2 * np.pi * frequency * time)


def rows(form, *columns):
    return "".join(form.format(*row) + "\n" for row in zip(*columns, strict=True))


def wrapped(values, each, form):
    cells = [form.format(value) for value in values]
    return "".join("".join(cells[at : at + each]) + "\n" for at in range(0, len(cells), each))


def tdms_bytes(*segments):
    """Each segment is a list of (group, name, values, properties)."""
    from nptdms import ChannelObject, TdmsWriter

    buffer = io.BytesIO()
    with TdmsWriter(buffer) as writer:
        for segment in segments:
            writer.write_segment([ChannelObject(*channel) for channel in segment])
    return buffer.getvalue()


def xlsx_bytes(**sheets):
    from openpyxl import Workbook

    book, buffer = Workbook(write_only=True), io.BytesIO()
    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()
