"""Every fault that the safety page lists names a test that exists."""

import re

from tests.support.shared import ROOT


def test_each_row_names_its_test():
    page = (ROOT / "docs" / "safety.md").read_text(encoding="utf-8")
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    names = " ".join(re.findall(r"^def (test_\w+)", "\n".join(sources), re.M))
    tables = re.findall(r"^\| (?:Fault|What happens|Next comes) .*\n.*\n((?:\|.*\n)+)", page, re.M)
    rows = "".join(tables).splitlines()
    assert len(rows) > 40
    for row in rows:
        words = re.search(r"\| `(\w+)` \|$", row)
        assert words and words[1] in names, row
