"""Reading settings files as editors save them."""

import tomllib
from typing import Any

from daq.errors import InputError


def parse_toml(text: str, source: str, newest_format: int) -> dict[str, Any]:
    """The file's tables. Refuses a ``format`` that only a later release can read."""
    try:
        data = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        # Web pages give no-break spaces, and Japanese keyboards wide ones.
        if (plain := text.replace("\u00a0", " ").replace("\u3000", " ")) != text:
            return parse_toml(plain, source, newest_format)
        hint = ""
        if any(mark in text for mark in "“”"):
            hint = '. Use straight quotes ("), not curly ones'
        elif "\\" in text and ("escape" in str(error).lower() or "hex" in str(error)):
            hint = ". Put Windows paths in single quotes, or use forward slashes"
        lines = text.splitlines()
        where = str(error).partition("(at line ")[2].partition(",")[0]
        if where.isdigit() and int(where) <= len(lines):
            hint = f": {lines[int(where) - 1].strip()[:100]}{hint}"
        raise InputError(f"{source}: not valid TOML: {error}{hint}") from None
    version = data.get("format")
    if isinstance(version, int) and version > newest_format:
        raise InputError(f"{source}: format {version} needs a newer release of acvd")
    return data
