"""``acvd send stop`` makes the outputs safe whatever has become of the rig file."""

import json
import socket
import subprocess
import sys

import psutil
import pytest

from acvd.home import read_secret
from tests.support.ni import changed, edited, until
from tests.support.service import quick_rig, serving

# The command, with the default broker moved to a port that the test owns.
_LAUNCH = """import sys, acvd.cli.main, acvd.mqtt.salvage
acvd.mqtt.salvage.DEFAULTS["port"] = int(sys.argv.pop(1))
try:
    acvd.cli.main.main()
finally:
    print("heavy:", [m for m in ("numpy", "pint", "numba") if m in sys.modules], file=sys.stderr)
"""


@pytest.fixture
def dead_port():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture
def send(dead_port):
    def send(*words, status=0):
        command = [sys.executable, "-c", _LAUNCH, str(dead_port), "send", *map(str, words)]
        done = subprocess.run(command, capture_output=True, encoding="utf-8")
        assert done.returncode == status and "Traceback" not in done.stderr, done
        return done

    return send


def energise(lab):
    lab.order("hold", mode="C")
    lab.order("arm")
    until(lambda: lab.emulator.contacts == ((True,) * 4, True), "live outputs")


def recover(lab):
    assert lab.emulator.contacts.safe and lab.state().needs_reset
    lab.order("reset")
    lab.healthy()


def as_another_pc(monkeypatch, home):
    monkeypatch.setenv("ACVD_SECRET", read_secret())
    monkeypatch.setenv("ACVD_HOME", str(home))


def test_a_stop_needs_no_valid_rig_file(lab, send, dead_port, tmp_path):
    file, text = tmp_path / "rig.toml", lab.rig.text
    cases = [
        (text.replace("watchdog", "wachdog") + "\n[limits\n", ["--rig", file]),
        (edited(text, {"name": "renamed"}), ["--rig", file]),
        (edited(text, {"broker.port": dead_port}), ["--rig", file, "--name", "a\nb" * 50]),
        ("", ["--scale", "big", "--bogus", f"--rig={file}"]),
        ("", ["--rig", tmp_path / "missing.toml"]),
        ("", []),
    ]
    for number, (content, options) in enumerate(cases):
        file.write_text(content, encoding="utf-8")
        energise(lab)
        done = send("stop", *options)
        assert done.stdout.startswith("specimen on this PC: stopped"), done
        assert number or "heavy: []" in done.stderr
        recover(lab)


def test_a_stop_from_another_pc_salvages_the_broker(lab, send, tmp_path, monkeypatch):
    file, text = tmp_path / "rig.toml", lab.rig.text
    broken = text.replace("[broker]", "[brokr").replace('name = "specimen"', "name = “specimen”")
    for content in (broken, edited(text, {"name": "renamed"})):
        file.write_text(content, encoding="utf-16")
        energise(lab)
        with monkeypatch.context() as patch:
            as_another_pc(patch, tmp_path / "home")
            result = json.loads(send("stop", "--rig", file, "--json").stdout)
        assert result["ok"] and [(r["rig"], r["stopped"]) for r in result["rigs"]] == [
            ("specimen", True)
        ]
        recover(lab)


def test_only_the_named_rig_stops_and_an_abort_never_guesses(lab, send, tmp_path):
    other = quick_rig({"name": "other"})
    file, broken = tmp_path / "other.toml", tmp_path / "broken.toml"
    file.write_text(other.text, encoding="utf-8")
    broken.write_text("", encoding="utf-8")
    with serving(other, tmp_path) as background:
        energise(lab)
        since = lab.emulator.changed_at
        assert "Running: other, specimen" in send("abort", "--rig", broken, status=1).stderr
        assert send("stop", "--rig", file).stdout.startswith("other on this PC: stopped")
        assert background.service.state().needs_reset and lab.emulator.changed_at == since
        assert send("stop").stdout.count(": stopped") == 2
    recover(lab)


def test_abort_and_disarm_need_no_valid_rig_file(lab, send, tmp_path):
    file = tmp_path / "rig.toml"
    file.write_text("[[" + lab.rig.text.replace("[table]", "[table"), encoding="utf-8")
    lab.order("arm")
    assert "disarmed" in send("disarm", "--rig", tmp_path / "gone", "--name", "tester").stdout
    assert not lab.wait_for(lambda state: not state.armed, "the disarming").armed
    lab.begin_experiment()
    renamed = tmp_path / "renamed.toml"
    renamed.write_text(changed(lab.rig, {"name": "another"}).text, encoding="utf-8")
    assert "Running: specimen" in send("abort", "--rig", renamed, status=1).stderr
    assert lab.state().experiment.phase == "playing"
    assert "aborted" in send("abort", "--rig", file).stdout
    lab.ended("aborted")


def test_an_unconfirmed_stop_is_never_called_stopped(lab, send, tmp_path, monkeypatch):
    energise(lab)
    with monkeypatch.context() as patch:
        patch.setenv("ACVD_SECRET", "not-the-rigs-secret")
        done = send("stop", "--rig", lab.file, status=1)
        assert "NOT CONFIRMED: not signed" in done.stderr and not done.stdout
        as_another_pc(patch, tmp_path / "home")
        done = send("stop", status=1)
        assert "NOT CONFIRMED" in done.stderr and not done.stdout
    assert lab.emulator.contacts.permit

    service = lab.service.child("acvd") or psutil.Process(lab.service.process.pid)
    service.suspend()
    try:
        done = send("stop", "--rig", lab.file, "--name", "ann", status=1)
    finally:
        service.resume()
    assert "NOT CONFIRMED: its service does not answer" in done.stderr and not done.stdout
    until(lambda: "ann" in lab.service.output, "the stop, though its sender has hung up")
    lab.wait_for(lambda state: state.needs_reset, "fail-safe")
    until(lambda: lab.emulator.contacts.safe, "safe outputs")
    until(lambda: lab.send("reset").ok, "the reset")
    lab.healthy()
