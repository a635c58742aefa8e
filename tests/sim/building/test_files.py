from pathlib import Path

import numpy as np
import pytest

from acvd.buildings import Takeda, Tmd, load_building
from controller.damper import Damper
from daq.errors import InputError, InputWarning
from sim.building.damper_file import damper_text, read_damper

FIXTURES = Path(__file__).parent / "fixtures"
TMDS = (Tmd(20e3, 1800e3, 40e3), Tmd(20e3, 900e3, 0.0))
ACVD = Damper(40e3, 4000e3, 2000e3, (1150e3, 460e3, 185e3), frame_mass=2e3)


def edited(name, old, new, folder):
    text = (FIXTURES / name).read_text(encoding="utf-8")
    assert old in text
    (folder / name).write_text(text.replace(old, new), encoding="utf-8")
    return folder / name


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_building_file_of_format_1(encoding, tmp_path):
    text = (FIXTURES / "building_v1.toml").read_text(encoding="utf-8")
    (tmp_path / "b.toml").write_text(text, encoding=encoding, newline="\r\n")
    building = load_building(tmp_path / "b.toml")
    assert np.array(building.masses) * 9.80665 == pytest.approx([5e6, 5e6, 4e6])
    assert building.stiffnesses == pytest.approx([3e8, 2.5e8, 2e8])
    assert building.damping_ratio == pytest.approx(0.03)
    assert building.takeda == Takeda((4e6,) * 3, 0.3, 0.4, 0.02, 0.5)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "newer release"),
        ("storeys = 3", "storeys = 4", "weight: has 3 values for 4 storeys"),
        ("storeys = 3", "stories = 3", "did you mean 'storeys'"),
        ("storeys = 3", "storeys = 3\nmass = 1", "mass or its weight"),
        ('"4000 kN"]', '"4000 t"]', "weight, storey 3: 't' has the wrong dimension"),
        ('"4000 kN"]', "-1]", "storey 3 is not"),
        ("top =", "roof =", "bottom and top"),
        ('"3 %"', "3", "write 3% as 0.03"),
        ("0.02", "0.5", "post_yield_ratio"),
        ('yield_shear = "4000 kN"', "yield_shear = nan", "takeda.yield_shear"),
    ],
)
def test_a_bad_building_names_the_file_and_the_cause(old, new, message, tmp_path):
    with pytest.raises(InputError, match=rf"building_v1\.toml: .*{message}"):
        load_building(edited("building_v1.toml", old, new, tmp_path))


def test_numbers_in_the_wrong_unit_are_noticed(tmp_path):
    path = edited("building_v1.toml", ' kN/mm"', '"', tmp_path)
    with pytest.warns(InputWarning, match="bare numbers are kg and N/m"):
        load_building(path)


@pytest.mark.parametrize(("name", "damper"), [("tmds_v1.toml", TMDS), ("acvd_v1.toml", ACVD)])
def test_damper_files_of_format_1_read_and_write(name, damper, tmp_path):
    assert read_damper(FIXTURES / name) == damper
    (tmp_path / name).write_text(damper_text(damper), encoding="utf-8")
    assert read_damper(tmp_path / name) == damper


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"185 kN*s/m"', "0", r"acvd\.dampings\.2"),
        ("[acvd]", "[[tmd]]\nmass = 1\nstiffness = 1\ndamping = 1\n[acvd]", "give either"),
    ],
)
def test_a_bad_damper_names_the_cause(old, new, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_damper(edited("acvd_v1.toml", old, new, tmp_path))
