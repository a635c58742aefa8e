"""The examples in docs/buildings.md."""

import re

import pytest

from acvd.buildings import load_building
from sim.building.builtin import TOWER30_ACVD
from sim.building.damper_file import read_damper
from tests.support.shared import ROOT


def blocks(language):
    page = (ROOT / "docs" / "buildings.md").read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", page, re.S)


def test_the_files_describe_the_tower_and_its_damper(tower, tmp_path):
    for name, text in zip(("building", "damper"), blocks("toml"), strict=False):
        (tmp_path / name).write_text(text, encoding="utf-8")
    building = load_building(tmp_path / "building")
    assert building.periods == pytest.approx(tower.periods)
    assert building.takeda == tower.takeda
    assert read_damper(tmp_path / "damper") == TOWER30_ACVD


def test_the_script_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (script,) = blocks("python")
    exec(script, {})
    assert (tmp_path / "sweep.png").read_bytes().startswith(b"\x89PNG")
