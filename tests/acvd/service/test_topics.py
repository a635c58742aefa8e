"""What any MQTT client sees, and how the service lives with its broker."""

import socket
import subprocess

import numpy as np
import psutil
import pytest

from acvd.home import read_secret, secret_file
from acvd.mqtt import commands
from acvd.runs.run import open_run
from tests.support.cli import COMMAND, acvd, acvd_json
from tests.support.ni import until
from tests.support.service import Watcher, free_port, mosquitto, quick_rig, serving, write_sine


def saved(rig, folder):
    (path := folder / "rig.toml").write_text(rig.text, encoding="utf-8")
    return path


def test_samples_keep_every_peak_of_the_recording(tmp_path):
    rig = quick_rig({"rates.acquisition": 1000})
    with serving(rig, tmp_path), Watcher(rig) as mqtt:
        write_sine(tmp_path / "motions" / "sine.csv", 12)
        mqtt.do("start", motions=["sine.csv"], speed=5, accept_warnings=True)
        state = mqtt.wait_for(lambda state: state["experiment"]["phase"] == "ended")
        mqtt.next("samples")
        brokers = [p for p in psutil.Process().children(True) if "embedded" in str(p.cmdline())]
        addresses = {c.laddr.ip for broker in brokers for c in broker.net_connections()}
    assert addresses == {"127.0.0.1"}
    blocks = mqtt.all("samples")
    assert set(np.diff([block["sequence"] for block in blocks])) == {1}
    frame = open_run(tmp_path / "runs" / state["experiment"]["run"]).dataframe()
    for key, extreme in (("max", max), ("min", min)):
        shown = extreme(extreme(block[key]["damper_force_x"]) for block in blocks)
        assert shown == pytest.approx(extreme(frame["damper_force_x"]), abs=1e-5)
    # The check values of the law: this sine's first window favours D, with 12,821 J.
    assert state["axes"]["x"]["mode"] == "D" and blocks[-1]["modes"]["x"][-1] == "D"
    first = next(s for s in mqtt.all("state") if s["axes"]["x"]["indices"]["D"])
    assert first["axes"]["x"]["indices"]["D"] == pytest.approx(12821, rel=0.05)
    assert all(m["schema"] == 1 for messages in mqtt.seen.values() for m in messages)
    assert all(m["simulated"] for leaf in ("status", "state", "samples") for m in mqtt.all(leaf))


def test_it_starts_with_no_broker_and_ignores_what_the_broker_retained(tmp_path):
    rig = quick_rig({"broker.embedded": False})
    path = saved(rig, tmp_path)
    with serving(rig, tmp_path):
        assert "fail-safe" in acvd("send", "stop", "--rig", path, "--name", "ann").stdout
        assert acvd_json("send", "status", "--rig", path)["axes"]["x"]["cause"] == "stopped by ann"
        acvd("send", "hold", "C", "--rig", path, "--name", "ann", status=1)
    with mosquitto(rig.broker.port):
        with serving(rig, tmp_path) as background, Watcher(rig) as mqtt:
            mqtt.publish(commands.seal(mqtt.command("stop"), read_secret()), retain=True)
            mqtt.wait_for(lambda state: state["needs_reset"])  # delivered live, it is a real one
            mqtt.do("reset")
            mqtt.wait_for(lambda state: state["permit"])
        assert not background.running and not background.service.state().permit
        with serving(rig, tmp_path), Watcher(rig) as mqtt:
            until(lambda: "retained" in str(mqtt.all("log")))
            assert mqtt.next("state")["permit"]


def test_send_works_from_another_pc_and_a_killed_service_leaves_its_will(tmp_path, monkeypatch):
    rig = quick_rig({"broker.embedded": False})
    path = saved(rig, tmp_path)
    serve = [*COMMAND, "serve", "--rig", path, "--data", tmp_path]
    with subprocess.Popen(serve, stderr=subprocess.DEVNULL) as service:
        try:
            until(secret_file().exists)
            with mosquitto(rig.broker.port), Watcher(rig) as mqtt:
                mqtt.wait_for(lambda state: state["permit"])
                secret = read_secret()
                monkeypatch.setenv("ACVD_HOME", str(tmp_path / "another PC"))
                assert "secret" in acvd("send", "stop", "--rig", path, status=2).stderr
                assert "standby" in acvd("send", "status", "--rig", path).stdout
                monkeypatch.setenv("ACVD_SECRET", secret)
                assert acvd_json("send", "hold", "C", "--rig", path)["ok"]
                children = psutil.Process(service.pid).children(recursive=True)
                service.kill()
                until(lambda: not mqtt.all("status")[-1]["online"], "the last will")
                assert "no service" in acvd("send", "status", "--rig", path, status=1).stderr
        finally:
            service.kill()
    until(lambda: not any(c.is_running() and c.status() != "zombie" for c in children))


def test_a_busy_port_gets_a_clear_message(tmp_path):
    port = free_port()
    path = saved(quick_rig({"broker.port": port}), tmp_path)
    with socket.create_server(("127.0.0.1", port)):
        done = acvd("serve", "--rig", path, "--data", tmp_path, status=2)
    assert f"port {port} is in use" in done.stderr
