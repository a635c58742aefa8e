"""The lists of promises: one a line, as ``OWNER: FACT``.

Facts are worded so that a compatible change only adds lines, and any other takes one away. The
exception is a fact that ends in "required". That may go, but may not come to a listed owner.
"""

from pathlib import Path
from typing import NamedTuple

LISTS = Path(__file__).with_name("lists")
ADD = "python -m tests.project.promises"


class Changes(NamedTuple):
    broken: list[str]
    new: list[str]


def listed(path):
    return set(path.read_text(encoding="utf-8").splitlines()) if path.exists() else set()


def compare(promised, found):
    owners = {_owner(line) for line in promised}
    gone = {line for line in promised - found if not _is_demand(line)}
    demands = {line for line in found - promised if _is_demand(line) and _owner(line) in owners}
    broken = [f"gone: {line}" for line in sorted(gone)]
    broken += [f"newly required: {line}" for line in sorted(demands)]
    return Changes(broken, sorted(found - promised - demands))


def add(path, found):
    """List what is new. No line is ever taken out, and no break is ever listed."""
    promised = listed(path)
    changes = compare(promised, found)
    text = "".join(f"{line}\n" for line in sorted(promised.union(changes.new)))
    path.write_text(text, encoding="utf-8", newline="\n")
    return changes


def _owner(line):
    return line.partition(": ")[0]


def _is_demand(line):
    return line.endswith(" required")
