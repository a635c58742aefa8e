"""A rig's name and broker are read from a damaged file, and nothing in one raises."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acvd.mqtt.salvage import BUILT_IN, DEFAULTS, salvage
from acvd.rig.load import load_rig

TEXT = """format = 1
name = "tower"  # a comment
[simulation.building]
name = "not this"
[broker]
host = "lab-pc"
port = 8883
tls = true
password_file = "password.txt"
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""), ("\n", "\r\n"), ("format = 1", "format = = 99"), ("[broker]", "[broker"),
        ("[broker]", "broker]"), ("[broker]", "[Brokr]"), ('"tower"', '"tower'), ('"', "”"),
        ('name = "tower"', 'nmae = "tower"'), ("port =", "prot ="), ("8883", '"8883"'),
        ("true", "ture"), (" = ", ": "), ("tls = true", "tls = true\ntls = true"),
    ],
)  # fmt: skip
def test_a_slip_loses_neither_name_nor_broker(tmp_path, old, new, encoding):
    (file := tmp_path / "rig.toml").write_bytes(TEXT.replace(old, new).encode(encoding))
    found = salvage(file)
    broker = found.broker()
    assert (found.name, broker.host, broker.port, broker.tls) == ("tower", "lab-pc", 8883, True)
    assert broker.password_file == str(tmp_path / "password.txt")


def test_the_defaults_are_the_built_in_rigs():
    rig = load_rig()
    assert (rig.name, {"host": rig.broker.host, "port": rig.broker.port}) == (BUILT_IN, DEFAULTS)


@given(st.integers(0, len(TEXT)), st.integers(0, 40), st.binary(max_size=20))
def test_no_damage_raises(tmp_path_factory, at, lost, noise):
    file, data = tmp_path_factory.getbasetemp() / "damaged.toml", TEXT.encode()
    file.write_bytes(data[:at] + noise + data[at + lost :])
    found = salvage(file)
    assert found.broker().port and (found.address or found.problem)


def test_a_name_that_could_leave_the_home_folder_is_dropped(tmp_path):
    (file := tmp_path / "rig.toml").write_text('name = "../#"', encoding="utf-8")
    assert salvage(file).name is None and "no such file" in salvage(tmp_path).problem
