"""The public names, and the manual that lists them."""

import re
import subprocess
import sys

import pytest

import acvd
from tests.support.cli import acvd as command
from tests.support.shared import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("package", [acvd, acvd.buildings, acvd.design])
def test_every_public_name_exists_and_is_in_the_manual(package):
    for name in package.__all__:
        assert getattr(package, name) is not None
        assert f"{name}`" in MANUAL or name.endswith("Design")


def test_the_manuals_example_runs(tmp_path):
    (tmp_path / "script.py").write_text(re.findall(r"```python\n(.*?)```", MANUAL, re.S)[0])
    (tmp_path / "sim.py").write_text("raise SystemExit('not ours')")
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.startswith("[[0.0, 'A']") and done.stdout.endswith("True\n"), done.stderr


def test_help_lists_the_commands_without_loading_the_large_libraries(monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    done = command("--help")
    assert "resonance" in done.stdout and "typer" in done.stderr
    assert not re.search(r"\| +(numba|scipy|pandas|matplotlib|streamlit)$", done.stderr, re.M)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_in_the_manual_lead_somewhere(page):
    text = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)
    for file, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\((?!http)(.*?)\)", text)
    ):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
