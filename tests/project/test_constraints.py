"""constraints.txt against what pyproject.toml declares."""

import itertools
import re
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from deploy.download import PLATFORMS, PYTHONS, Target
from start import requirements
from tests.support.shared import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


@pytest.mark.parametrize(("platform", "python"), list(itertools.product(PLATFORMS, PYTHONS)))
def test_every_dependency_is_pinned_within_its_bounds(platform, python):
    target = Target(PLATFORMS[platform], python)
    pins = target.pins()
    for line in requirements(*PROJECT["optional-dependencies"]):
        if target.wants([line]):
            declared = Requirement(line)
            version = pins[canonicalize_name(declared.name)].partition("==")[2]
            assert version.strip() in declared.specifier, line


def test_it_holds_versions_and_nothing_else():
    text = (ROOT / "constraints.txt").read_text(encoding="utf-8")
    pins = [line for line in text.splitlines() if not line.startswith("#")]
    assert pins and not [p for p in pins if not re.fullmatch(r"[a-z0-9-]+==[\w.]+( ; .+)?", p)]
    assert not re.search(r"[/\\]", text)


def test_the_image_can_see_it():
    assert "--constraint /opt/acvd/constraints.txt" in (ROOT / "Dockerfile").read_text()
    assert "!constraints.txt" in (ROOT / ".dockerignore").read_text().splitlines()
