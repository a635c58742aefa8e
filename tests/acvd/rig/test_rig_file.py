import re
from pathlib import Path

import pytest

from acvd.rig.load import load_rig, parse_rig
from daq.errors import InputError
from daq.units import to_si
from tests.support.cli import acvd
from tests.support.ni import changed

RIG = load_rig()


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("5.87 kN*s/cm", "N*s/m", 587e3),
        ("5.87 kN·s/cm", "N*s/m", 587e3),
        ("1.5 g", "m/s^2", 1.5 * 9.80665),
        ("27 gal", "m/s^2", 0.27),
        ("27cm/s²", "m/s^2", 0.27),
        ("743.8t", "kg", 743.8e3),
        ("3 %", "", 0.03),
        ("60 rpm", "Hz", 1.0),
        ("3.14159265 rad/s", "Hz", 0.5),
        (2, "m", 2.0),
    ],
)
def test_values_with_units(text, unit, expected):
    assert to_si(text, unit) == pytest.approx(expected)


@pytest.mark.parametrize("text", ["3 kg", "1,5 m", "nan", "1e999 m", "9**9**9 m", "m", True, ""])
def test_what_is_not_a_length_is_refused(text):
    with pytest.raises(InputError):
        to_si(text, "m")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"specimen.fricton": 1}, "specimen.fricton: unknown key (did you mean 'friction'?)"),
        ({"specimen.mass": "41.6 kN"}, "specimen.mass: 'kN' has the wrong dimension"),
        ({"specimen.mass": -1}, "specimen.mass"),
        ({"modes.C.relays": ["v2", "v2"]}, "modes.C.relays: relay 'v2' is used twice"),
        ({"modes.C.relays": ["v3"]}, "modes.C.relays: the same relays as mode A"),
        ({"modes.D.relays": ["v2"]}, "modes.D.relays: with no power"),
        ({"supervisor.fail_safe_mode": "A"}, "modes.A.relays: with no power"),
        ({"axes.x.relays.v2.line": "d/0", "axes.y.relays.v3.line": "D/0"}, "axes.y.relays.v3.line"),
        ({"limits.damper_stroke_x.trip": "3 kN"}, "limits.damper_stroke_x.trip"),
        ({"limits.stroke": {"trip": 1}}, "limits.stroke: no channel"),
        ({"channels.table_accel_x.critical": False}, "channels.table_accel_x.critical"),
        ({"rates.acquisition": 50}, "rates: acquisition must be at least"),
        ({"name": "a/#"}, "name: 'a/#' is not a valid name"),
        ({"broker.host": "lab-pc"}, "broker: the embedded broker serves this PC only"),
        ({"device.kind": "ni"}, "channels.table_accel_x.input: is missing"),
        ({"format": 2}, "needs a newer release"),
    ],
)
def test_a_mistake_is_refused_with_its_key(changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        changed(RIG, changes)


def test_init_writes_the_built_in_rig_and_never_overwrites(tmp_path):
    acvd("init", tmp_path / "rig.toml")
    assert load_rig(tmp_path / "rig.toml").specimen == RIG.specimen
    (tmp_path / "rig.toml").write_text("mine")
    assert "already exists" in acvd("init", tmp_path / "rig.toml", status=2).stderr
    assert (tmp_path / "rig.toml").read_text() == "mine"


def test_every_commented_setting_of_the_template_is_valid():
    text = re.sub(r"(?m)^# (\w+ = )", r"\1", RIG.text).replace(
        "embedded = true", "embedded = false"
    )
    assert parse_rig(text, "rig.toml").specimen.series_stiffness == 1e8


def test_a_format_1_file_opens():
    """One axis, four modes, three relays and few sensors."""
    rig = load_rig(Path(__file__).with_name("fixtures") / "format-1.toml")
    assert rig.dampers()[0].dampings == pytest.approx((587e3, 370e3, 235e3, 94e3))
    assert list(rig.relays) == ["east.v2", "east.v3", "east.v4"]
    assert rig.level("damper_stroke_east", "trip") == pytest.approx(0.12)
