"""Each format's fixture holds a decaying sine, and is read alike however it was saved."""

import re

import numpy as np
import pytest

from daq.errors import InputError
from tests.support.motions import FIXTURES, TIME, decaying_sine, rows, wrapped

FORMATS = {
    "new.at2": ("PEER AT2", ["1"]),
    "old.at2": ("PEER AT2", ["1"]),
    "knet.ew": ("K-NET", ["EW"]),
    "jma.csv": ("JMA CSV", ["NS", "EW", "UD"]),
    "esm.asc": ("ESM ASCII", ["HNE"]),
    "csmip.v2": ("CSMIP V2", ["Chan 1: 90 Deg", "Chan 2: 360 Deg"]),
    "even.smc": ("USGS SMC", ["90"]),
    "labview.lvm": ("LabVIEW LVM", ["Table", "Valve"]),
    "columns.csv": ("delimited text", ["table_accel", "force"]),
    "logger.txt": ("text", ["x", "y"]),
    "one_column.txt": ("text", ["acceleration"]),
    "wrapped.txt": ("fixed-width text", ["1"]),
}
SAVED = {
    "as it is": lambda text: text.encode("cp932"),
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "old Mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "line ends translated twice": lambda text: text.replace("\n", "\r\r\n").encode(),
    "empty rows": lambda text: text.replace("\n", "\n\n").encode(),
    "a preamble and a footer": lambda text: f"Für Prüfstand B\n\n{text}\nEnde\n\x1a".encode(),
}


def text_of(name):
    return (FIXTURES / name).read_text(encoding="cp932")


def notes_of(file):
    return " ".join([*file.notes, *(note for c in file.channels for note in c.notes)])


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", FORMATS)
def test_fixture(read, name, saved):
    file = read(SAVED[saved](text_of(name)))
    assert (file.format, [c.name for c in file.channels]) == FORMATS[name]
    channel = file.channels[0].in_si()
    expected = decaying_sine() - (decaying_sine().mean() if name == "knet.ew" else 0)
    assert (channel.dt, channel.unit, notes_of(file)) == (0.01, "m/s^2", "")
    assert channel.values == pytest.approx(expected, abs=6e-5)


def test_uneven_smc_has_pairs_of_time_and_value(read):
    file = read(text_of("uneven.smc"))
    channel = file.channels[0].in_si()
    assert "uneven" in notes_of(file)
    assert channel.values == pytest.approx(decaying_sine(time=channel.times), abs=2e-3)


@pytest.mark.parametrize(
    "name", ["new.at2", "old.at2", "knet.ew", "esm.asc", "even.smc", "labview.lvm", "wrapped.txt"]
)
def test_a_file_cut_short_is_reported(read, name):
    assert "the header says 100 samples" in notes_of(
        read("\n".join(text_of(name).splitlines()[:-3]))
    )


def test_kik_net_directions_are_numbers(read):
    file = read(text_of("knet.ew").replace("E-W", "5"))
    assert (file.format, file.channels[0].name) == ("KiK-net", "EW2")


def test_a_header_peak_that_the_data_lack_is_reported(read):
    assert "header's peak" in notes_of(read(text_of("knet.ew").replace("2000(gal)", "3920(gal)")))


@pytest.mark.parametrize(
    ("old", "new", "unit"),
    [
        ("OF G", "OF G. FILTER POINTS: HP=0.1 Hz LP=40.0 Hz", "g"),
        ("OF G", "OF G,  PGA= .14092 G, PGV= 9.6 CM/SEC, PGD= 1.1 CM", "g"),
        ("ACCELERATION TIME SERIES IN UNITS OF G", "VELOCITY IN UNITS OF CM/S", "cm/s"),
        (".0100 SEC,", "10 MSEC", "g"),
        ("NPTS=    100, DT=   .0100 SEC,", "DT= .01 SEC, NPTS= 100", "g"),
        ("Synthetic", "A long header\n" * 300 + "Synthetic", "g"),
        ("E-0", "D-0", "g"),
    ],
    ids=range(7),
)
def test_other_peer_headers(read, old, new, unit):
    (channel,) = read(text_of("new.at2").replace(old, new)).channels
    assert (channel.dt, channel.unit) == (0.01, unit)
    assert channel.values * 9.80665 == pytest.approx(decaying_sine(), abs=1e-5)


@pytest.mark.parametrize("stated", [100, 4000])
def test_a_table_that_kept_a_peer_header(read, stated):
    header = f"IN UNITS OF G\nNPTS= {stated}, DT= .01 SEC\n"
    (channel,) = read(header + rows("{:.2f} {:.6f}", TIME, decaying_sine())).channels
    assert channel.values == pytest.approx(decaying_sine(), abs=1e-6)


def test_lvm_with_a_time_column_for_each_channel(read):
    header = (
        "LabVIEW Measurement,\nX_Columns,Multi\n***End_of_Header***,\n\nChannels,2,,,\n"
        "Samples,100,,100,\nY_Unit_Label,Volts,,g,\nDelta_X,0.000977,,0.001953,\n"
        "***End_of_Header***\nX_Value,Valve,X_Value,Table,Comment\n"
    )
    steps = np.arange(100)
    body = rows("{:.6f},{:.6f},{:.6f},{:.6f}", steps / 1024, TIME, steps / 512, decaying_sine())
    found = [(c.name, c.unit, c.dt) for c in read(header + body).channels]
    assert found == [("Valve", "V", 1 / 1024), ("Table", "g", 1 / 512)]


def test_lvm_segments_are_joined(read):
    text = text_of("labview.lvm")
    file = read(text + "\t\n" + text[text.index("Channels") :])
    assert len(file.channels[0].values) == 200
    assert "2 segments" in notes_of(file)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("time,acc\n", "no numbers"),
        (bytes(range(256)) * 9, "not text"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "save it as .xlsx"),
        (text_of("new.at2") * 2, "more than one NPTS"),
        (text_of("new.at2").replace("1.381360E-01", "1.38x360E-01"), "line 6: '1.38x360E-01'"),
        (text_of("knet.ew").replace("/8388608", "/0"), "Scale Factor"),
        (text_of("esm.asc").replace("ACCELERATION", "ACCELERATION RESPONSE SPECTRUM"), "spectrum"),
        ("Corrected acceleration (Format v01.20)\n" + wrapped(range(100), 10, "{:8}"), "COSMOS"),
        ("time,acc\n" + rows("{:.2f},{:.4f}", TIME, decaying_sine()).replace(".", ","), "commas"),
    ],
    ids=lambda value: value if len(value) < 25 else "",
)
def test_refusals_name_the_file_and_the_cause(read, content, cause):
    with pytest.raises(InputError, match=rf"record\.bin: .*{cause}"):
        read(content)


def test_a_file_past_the_limit_is_refused_unread(read, monkeypatch):
    monkeypatch.setattr("daq.readers.decoding.MAX_BYTES", 1000)
    with pytest.raises(InputError, match="the limit is"):
        read(text_of("new.at2"))


@pytest.mark.parametrize("cut", [1, 2, 4, 6])
def test_a_number_that_lost_its_exponent_is_left_out(read, cut):
    file = read(text_of("new.at2").rstrip()[:-cut])
    assert file.channels[0].in_si().values == pytest.approx(decaying_sine()[:99], abs=1e-5)
    assert "last number is cut short" in notes_of(file)


@pytest.mark.parametrize(
    "resave",
    [
        lambda line: '"' + line + '"',
        lambda line: line.replace(" ", "\u00a0"),
        lambda line: ",".join(line.split()),
        lambda line: "\t".join(line.split()),
        lambda line: re.sub(r"(?<=[\d -])\.(?=\d)", ",", line),
    ],
    ids=[
        "one cell a line",
        "no-break spaces",
        "split at commas",
        "split at tabs",
        "decimal commas",
    ],
)
@pytest.mark.parametrize("name", ["new.at2", "old.at2", "knet.ew", "esm.asc", "even.smc"])
def test_a_record_that_went_through_a_spreadsheet(read, name, resave):
    (original,) = read(text_of(name)).channels
    (channel,) = read("\n".join(map(resave, text_of(name).splitlines()))).channels
    assert (channel.dt, channel.unit) == (0.01, original.unit)
    assert channel.values == pytest.approx(original.values)
