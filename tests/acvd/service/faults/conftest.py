import os

import pytest

from acvd.rig.supervisor import build_supervisor
from tests.acvd.service.faults.lab import SETTINGS, Lab, is_healthy
from tests.support.ni import emulated
from tests.support.service import free_port


@pytest.fixture(scope="package")
def shared_lab(tmp_path_factory):
    settings = SETTINGS | {"broker.port": free_port()}
    with emulated("cdaq", settings, speed=1) as (emulator, rig):
        build_supervisor(rig, 1000, True).warm_up()  # compiling later would hold up the emulator
        lab = Lab(emulator, rig, tmp_path_factory.mktemp("lab"))
        yield lab
        if lab.service:
            lab.service.end()


@pytest.fixture
def lab(shared_lab, private_home, monkeypatch):
    """A healthy service. Each test's recovery leaves it so for the next."""
    lab = shared_lab
    monkeypatch.setenv("ACVD_HOME", os.fspath(lab.folder / "home"))
    lab.serve()
    yield lab
    recovered = lab.service.process.poll() is None and is_healthy(lab.state())
    lab.still()
    lab.emulator.mend()
    for flag in lab.flags.iterdir():
        flag.unlink()
    test = recovered and lab.state().experiment
    if not recovered or (test and test.phase != "ended"):  # a failed test must not fail the next
        lab.service.end()
