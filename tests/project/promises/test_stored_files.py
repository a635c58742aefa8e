"""Rig, building, damper and plan files of format 1 mean what they did."""

import pytest

from tests.project.promises import reading
from tests.project.promises.readers.documents import printed
from tests.project.promises.stored import FILES, as_first_read, assert_kept

READERS = {
    "rig": reading.read_rig,
    "rig-ni": reading.read_rig,
    "rig-cdaq": reading.read_rig,
    "building": reading.read_building,
    "acvd": reading.read_damper,
    "tmds": reading.read_damper,
}


@pytest.mark.parametrize("name", READERS)
def test_it_loads_with_the_same_si_values(name):
    assert_kept(as_first_read(f"files/{name}"), READERS[name](FILES / f"{name}.toml"))


def drives():
    """What the plan would play, step by step."""
    plan = printed("plan", FILES / "plan.toml", "--rig", FILES / "rig.toml", "--dry-run")
    return [[s["kind"], s["duration"], s["peaks"].get("table_accel_x")] for s in plan["steps"]]


def test_a_plan_plays_the_same_steps():
    assert_kept(as_first_read("files/plan"), drives(), tolerance=1e-3)
