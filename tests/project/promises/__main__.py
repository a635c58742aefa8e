"""``python -m tests.project.promises [LIST...]`` adds what has become public to the lists."""

import sys
import tempfile
from pathlib import Path

from tests.project.promises import ledger, readers


def main(names):
    if unknown := set(names) - set(readers.NAMES):
        sys.exit(f"no list {unknown.pop()!r}: choose from {', '.join(readers.NAMES)}")
    broken = []
    for name in names or readers.NAMES:
        with tempfile.TemporaryDirectory() as scratch:
            changes = ledger.add(ledger.LISTS / f"{name}.txt", readers.read(name, Path(scratch)))
        print(f"{name}: {len(changes.new)} added", *changes.new, sep="\n  ")
        broken += changes.broken
    if broken:
        sys.exit("\n  ".join(["Broken promises, to mend in the code:", *broken]))


if __name__ == "__main__":
    main(sys.argv[1:])
