"""``python start.py download``: the wheels that start.py needs on a PC with no internet.

pip reads a dependency's markers for the PC that it runs on, whatever platform it is told to fetch
for. So the dependencies are followed here, and pip only fetches.
"""

import argparse
import email
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from start import ROOT, WHEELS, requirements, this_pc

PYTHONS = ("3.11", "3.12", "3.13", "3.14")


class Platform(NamedTuple):
    sys_platform: str
    system: str
    machine: str
    tags: list[str]  # of the wheels that it runs


def _linux(machine: str) -> Platform:
    glibcs = [*(f"_2_{minor}" for minor in range(28, 4, -1)), "2014"]
    return Platform("linux", "Linux", machine, [f"manylinux{glibc}_{machine}" for glibc in glibcs])


PLATFORMS = {
    "windows-x64": Platform("win32", "Windows", "AMD64", ["win_amd64"]),
    "linux-x64": _linux("x86_64"),
    "linux-arm64": _linux("aarch64"),
    "macos-arm64": Platform("darwin", "Darwin", "arm64", ["macosx_14_0_arm64"]),
}


class Target(NamedTuple):
    platform: Platform
    python: str

    def wants(self, lines: Iterable[str], extra: str = "") -> set[tuple[str, str]]:
        """The packages that these requirements name here, each bare and with each of its extras."""
        environment = {
            "sys_platform": self.platform.sys_platform,
            "platform_system": self.platform.system,
            "platform_machine": self.platform.machine,
            "os_name": "nt" if self.platform.system == "Windows" else "posix",
            "python_version": self.python,
            "python_full_version": f"{self.python}.0",
            "extra": extra,
        }
        return {
            (canonicalize_name(requirement.name), wanted)
            for requirement in map(Requirement, lines)
            if not requirement.marker or requirement.marker.evaluate(environment)
            for wanted in ("", *requirement.extras)
        }

    def pins(self) -> dict[str, str]:
        lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
        pins = [line for line in lines if line and not line.startswith("#")]
        return {name: pin.partition(";")[0] for pin in pins for name, _ in self.wants([pin])}


def fetch(target: Target, folder: Path) -> None:
    pip = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check"]
    pip += ["--no-deps", "--only-binary=:all:", "--python-version", target.python]
    pip += ["--dest", str(folder), *(f"--platform={tag}" for tag in target.platform.tags)]
    pins, pending = target.pins(), target.wants(requirements("test"))
    done: set[tuple[str, str]] = set()
    while pending:
        names = {name for name, _ in pending} - {name for name, _ in done}
        if unpinned := names - set(pins):
            sys.exit(f"constraints.txt lacks {', '.join(sorted(unpinned))}: see docs/install.md.")
        if names and subprocess.call([*pip, *(pins[name] for name in sorted(names))]):
            sys.exit("The download failed; pip's message is above.")
        done |= pending
        wheels = {str(canonicalize_name(f.name.partition("-")[0])): f for f in folder.iterdir()}
        found = (target.wants(_dependencies(wheels[name]), extra) for name, extra in pending)
        pending = {package for packages in found for package in packages} - done


def _dependencies(wheel: Path) -> list[str]:
    with zipfile.ZipFile(wheel) as archive:
        about = next(p for p in zipfile.Path(archive).iterdir() if p.name.endswith(".dist-info"))
        metadata = email.message_from_string((about / "METADATA").read_text(encoding="utf-8"))
    return metadata.get_all("Requires-Dist", [])


def main() -> None:
    platform, python = this_pc()
    parser = argparse.ArgumentParser(
        "python start.py download", description="Fetch the packages for a PC with no internet."
    )
    for option, choices, ours in (("platform", PLATFORMS, platform), ("python", PYTHONS, python)):
        parser.add_argument(
            f"--{option}",
            choices=choices,
            default=ours,
            required=ours not in choices,
            help="that PC's (default: this one's)",
        )
    options = parser.parse_args()
    folder = WHEELS / f"{options.platform}-{options.python}"
    print(f"Downloading into {folder}. This takes a few minutes.", file=sys.stderr)
    WHEELS.mkdir(exist_ok=True)
    # start.py trusts the folder if it is there, so it appears whole or not at all.
    with tempfile.TemporaryDirectory(dir=WHEELS) as scratch:
        fetch(Target(PLATFORMS[options.platform], options.python), Path(scratch))
        if folder.exists():
            shutil.rmtree(folder)
        folder.mkdir()
        wheels = [wheel.rename(folder / wheel.name) for wheel in list(Path(scratch).iterdir())]
    size = sum(wheel.stat().st_size for wheel in wheels) / 1e6
    print(f"{len(wheels)} packages, {size:.0f} MB. Copy {ROOT} to that PC, without any .venv.")


if __name__ == "__main__":
    main()
