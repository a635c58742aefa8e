import pytest

from controller.supervisor.supervisor import Action
from tests.support.runs import make_rig, shake, sweep


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    """A healthy run of one axis that passes through every mode."""
    return shake(tmp_path_factory.mktemp("runs") / "sweep")


@pytest.fixture(scope="session")
def gapped(tmp_path_factory):
    """Two axes; the device loses 3 s of samples at 6 s."""
    script = {
        6: Action("device-fault", cause="<img src=x onerror=alert(1)> unplugged"),
        6.05: lambda supervisor: supervisor.skip_to(supervisor.sample + 300),
    }
    about = {"kind": "earthquake", "title": '</script><b>地震 & "test"</b>'}
    folder = tmp_path_factory.mktemp("runs") / "gapped"
    return shake(folder, make_rig(("x", "y")), sweep(seconds=10, axes=2), script, about=about)
