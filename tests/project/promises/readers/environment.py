"""The environment variables that the code and the containers read."""

import re
from pathlib import Path

import acvd

_ROOT = Path(acvd.__file__).parents[1]
_READS = {
    "python": r"""(?:environ\.get\(|getenv\(|environ\[)["'](ACVD_\w+)["'](?!\] =)""",
    "compose": r"\$\{(ACVD_\w+)",
}


def promises():
    for folder in ("acvd", "daq", "dashboard", "sim", "deploy"):
        for path in (_ROOT / folder).rglob("*.py"):
            names = re.findall(_READS["python"], path.read_text(encoding="utf-8"))
            yield from (f"environment: {name}" for name in names)
    names = re.findall(_READS["compose"], (_ROOT / "docker-compose.yml").read_text("utf-8"))
    yield from (f"docker-compose.yml: {name}" for name in names)
