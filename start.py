"""Set up acvd in .venv beside this file, and run it. Needs only Python 3.11 or later.

python start.py            the demo
python start.py test       the tests
python start.py run ...    any acvd command
"""

from __future__ import annotations  # so that an old Python gets as far as being told

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    """Does nothing if these extras are installed and the dependencies have not changed."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = VENV / f"installed{extras}"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {VENV}. This happens once, and takes a few minutes.", file=sys.stderr)
    if not any(VENV.glob("installed*")) and subprocess.call([sys.executable, "-m", "venv", VENV]):
        sys.exit("Could not create the environment. On Debian or Ubuntu, install python3-venv.")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", f".{extras}"], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(wanted)


def become(*arguments: str) -> None:
    command = [str(PYTHON), *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the child, which tidies up
    sys.exit(subprocess.call(command))


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("acvd needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("[test,peers]")
        os.chdir(ROOT)
        workers = min(4, (os.cpu_count() or 1) + 1)  # with more, real-time tests starve each other
        spread = ["-n", str(workers), "--dist", "loadfile", "--no-loadscope-reorder"]
        become("-m", "pytest", *spread, *arguments[1:])
    install("")
    if not arguments or arguments[0].startswith("-"):
        arguments = ["demo", *arguments]
    become("-P", "-m", "acvd", *arguments)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
