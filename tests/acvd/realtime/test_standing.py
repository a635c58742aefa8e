"""The record of stops and alarms, as files."""

from pathlib import Path

import pytest

from acvd.realtime.standing import read_standing, standing_file
from daq.backend import DeviceInfo
from tests.support.ni import ni_rig

FORMAT_1 = Path(__file__).with_name("standing-format-1.json")  # never made again


def test_the_first_format_is_read():
    kept = read_standing(FORMAT_1)
    assert kept.stop == "stopped by ann"
    assert [(alarm.key, alarm.severity, alarm.active) for alarm in kept.alarms] == [
        ("stop", "fault", True),
        ("dashboard", "warning", False),
    ]


@pytest.mark.parametrize(
    "content",
    [b"", bytes(300), b"\xff\xfe", b"{}", b"[" * 5000, b'{"format":2,"stop":"","alarms":[]}'],
    ids=["empty", "zeros", "not-text", "no-keys", "nested", "later"],
)
def test_what_cannot_be_read_is_a_stop(tmp_path, content):
    path = tmp_path / "kept.json"
    assert not read_standing(path).stop
    path.write_bytes(content)
    assert f"{path} is damaged" in read_standing(path).stop
    assert "cannot be read" in read_standing(tmp_path).stop


def test_a_rehearsal_has_a_record_of_its_own():
    real, emulated = (DeviceInfo("", 1000, simulated, ()) for simulated in (False, True))
    rig = ni_rig()
    assert standing_file(rig, real, "service") != standing_file(rig, emulated, "service")
