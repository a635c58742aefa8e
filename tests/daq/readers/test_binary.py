"""TDMS and Excel files, written by npTDMS and openpyxl."""

import numpy as np
import pytest

from daq.errors import InputError
from tests.support.motions import FIXTURES, TIME, decaying_sine, tdms_bytes, xlsx_bytes

A = decaying_sine()


def test_tdms_waveform_written_in_segments(read):
    properties = {"wf_increment": 0.01, "unit_string": "g"}
    content = tdms_bytes([("Rig", "Table", A[:50], properties)], [("Rig", "Table", A[50:], {})])
    (channel,) = read(content).channels
    assert (channel.name, channel.dt, channel.unit) == ("Table", 0.01, "g")
    assert channel.values == pytest.approx(A)
    assert "cut short" in read(content[:-20]).notes[0]


@pytest.mark.parametrize(
    "time",
    [TIME, np.datetime64("2024-01-02T23:59:59.5") + np.arange(100) * np.timedelta64(10, "ms")],
)
def test_tdms_with_a_time_channel(read, time):
    (channel,) = read(tdms_bytes([("Rig", "Time", time, {}), ("Rig", "x [gal]", A, {})])).channels
    assert (channel.dt, channel.unit) == (0.01, "gal")


def test_labview_s_step_of_one_second_gives_way(read):
    content = tdms_bytes([("Rig", "x", A, {"wf_increment": 1.0})])
    assert "`dt`" in read(content).channels[0].notes[0]
    assert read(content, dt=0.002).channels[0].dt == 0.002


def test_a_tdms_index_is_refused(read):
    with pytest.raises(InputError, match=r"give the \.tdms file"):
        read(b"TDSh" + tdms_bytes([("Rig", "x", A, {})])[4:])


def test_workbook_with_a_cover_sheet_a_title_and_a_margin(read):
    table = [[None, time, value] for time, value in zip(TIME, A, strict=True)]
    sheet = [["Test 4"], [], [None, "time", "table"], [None, "s", "m/s²"], *table]
    (channel,) = read(xlsx_bytes(Cover=[["Mass", 40]], Data=sheet)).channels
    assert (channel.name, channel.dt, channel.unit) == ("table", 0.01, "m/s^2")
    assert channel.values == pytest.approx(A)


def test_each_sheet_gives_channels(read):
    sheet = [["t [s]", "acc [g]"], *zip(TIME, A, strict=True)]
    assert [c.name for c in read(xlsx_bytes(NS=sheet, EW=sheet)).channels] == ["NS/acc", "EW/acc"]


def test_a_record_pasted_into_a_sheet(read):
    lines = (FIXTURES / "new.at2").read_text(encoding="ascii").splitlines()
    sheet = [[line] for line in lines[:4]] + [list(map(float, line.split())) for line in lines[4:]]
    (channel,) = read(xlsx_bytes(Sheet=sheet)).channels
    assert channel.in_si().values == pytest.approx(A, abs=1e-5)
