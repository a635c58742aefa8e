"""An install and a home folder in which nothing can be written, not even by root."""

import os
import shutil
import stat
import subprocess
import sys

import pytest

from acvd import home
from tests.support.shared import ROOT

pytestmark = pytest.mark.skipif(os.name == "nt", reason="POSIX accounts and modes")
# The parent compiles a kernel and draws. Its child says how often it found that kernel cached.
KERNEL = "import acvd, numpy; from controller.supervisor.signals import due"
KERNEL += "; due(numpy.ones(2, int), 1.)"
PARENT = f"""{KERNEL}
import subprocess, sys
from acvd import home, plotting
plotting.new_figure()
print(home.ensure_secret(), home.data_folder(), flush=True)
subprocess.run([sys.executable, "-c", "{KERNEL}; print(len(due._dispatcher.stats.cache_hits))"])
"""
# As in a container that is run under a user's number.
NO_ACCOUNT = "import pwd\ndef getpwuid(uid): raise KeyError(uid)\npwd.getpwuid = getpwuid\n"


@pytest.fixture
def python(tmp_path):
    """Runs code from `work`. A file stands wherever a folder would have to be made."""
    site = tmp_path / "site"
    for name in ("acvd", "controller", "daq", "sim"):
        shutil.copytree(ROOT / name, site / name, ignore=shutil.ignore_patterns("__pycache__"))
    for package in list(site.rglob("__init__.py")):
        package.with_name("__pycache__").touch()
    (site / "sitecustomize.py").write_text(NO_ACCOUNT)
    for name in ("work", "tmp"):
        (tmp_path / name).mkdir()

    def run(code, **variables):
        variables |= {"PYTHONPATH": str(site), "TMPDIR": str(tmp_path / "tmp")}
        command = [sys.executable, "-c", code]
        done = subprocess.run(
            command, cwd=tmp_path / "work", env=variables, capture_output=True, text=True
        )
        # matplotlib says so if its first look at the fonts is slow.
        assert not [line for line in done.stderr.splitlines() if "font cache" not in line]
        return done.stdout.split()

    return run


@pytest.mark.parametrize("variables", [{}, {"HOME": "/dev/null/home"}], ids=["unset", "absent"])
def test_processes_share_one_private_folder(python, tmp_path, variables):
    secret, data, cache_hits = python(PARENT, **variables)
    [private] = (tmp_path / "tmp").iterdir()
    assert stat.S_IMODE(private.stat().st_mode) == 0o700
    assert (private / "secret").read_text().strip() == secret
    assert cache_hits == "1" and list(private.glob("cache/matplotlib/fontlist*"))
    assert data == str(tmp_path / "work" / "acvd-data")
    assert not list((tmp_path / "work").iterdir())  # such as a folder called ~


def test_streamlit_is_given_a_home_folder_and_the_same_secret(python):
    code = """
import os
from acvd import home
secret = home.ensure_secret()
os.environ.update(home.home_variables())
from streamlit import config
print(config.get_option("server.port"), home.read_secret() == secret)
"""
    assert python(code) == ["8501", "True"]


def test_a_kernel_runs_with_nowhere_to_be_cached(python, tmp_path):
    code = f"{KERNEL}; print(due(numpy.array([5, 3]), 2.), due._dispatcher.stats.cache_path)"
    assert python(code, HOME="/dev/null/home", ACVD_HOME="/dev/null/acvd") == ["11", "None"]


@pytest.mark.parametrize("fault", ["open to others", "a link", "another user's"])
def test_a_folder_that_is_not_private_is_refused(tmp_path, monkeypatch, fault):
    for name in ("ACVD_HOME", "XDG_DATA_HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("HOME", "/dev/null/home")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    user = os.geteuid() + (fault == "another user's")
    monkeypatch.setattr(os, "geteuid", lambda: user)
    (folder := tmp_path / f"acvd-{user}").mkdir(mode=0o700)
    if fault == "open to others":
        folder.chmod(0o755)
    elif fault == "a link":
        folder.symlink_to(folder.rename(tmp_path / "elsewhere"))
    with pytest.raises(PermissionError, match="ACVD_HOME"):
        home.ensure_secret()
    assert not list(folder.iterdir())
