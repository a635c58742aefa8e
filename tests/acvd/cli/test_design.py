"""``acvd design`` as it is typed, and the files that it writes."""

import json
import shlex

import pytest
from pytest import approx
from typer.testing import CliRunner

from acvd.cli.main import app
from acvd.design.catalogue import METHODS
from acvd.rig.load import load_rig
from daq.errors import InputError
from sim.building.damper_file import read_damper
from tests.support.cli import acvd, acvd_json

TOWER = "acvd --mass 743.8t --mass-ratio 5% --period 2.5s --stiffness-ratio 0.5"


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def design(line):
    """In this process, to save starting Python each time."""
    result = CliRunner().invoke(app, ["design", *shlex.split(line)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def test_json_interface():
    found = acvd_json("design", *TOWER.split(), "--modes", 3)
    assert found["stiffness_ratio"] == 0.5
    assert [found["lower_stiffness"], found["upper_stiffness"]] == approx([4466e3, 2233e3], 4e-4)
    middle = found["modes"][1]
    assert [middle["damping"], middle["damping_ratio"]] == approx([2102e3, 0.288], rel=2e-3)
    assert 2.5 < found["modes"][0]["period"] < middle["period"]
    assert "curves" not in found


def test_bad_input_names_the_option():
    done = acvd("design", *TOWER.replace("743.8t", "-5t").split(), "--json", status=2)
    assert "--mass must be positive" in done.stderr
    assert not done.stdout


@pytest.mark.parametrize("name", METHODS)
def test_each_example_gives_a_table_a_plot_and_json(name, tmp_path):
    method = METHODS[name]
    line = method.command_line(method.example).removeprefix("acvd design ")
    table = design(f"{line} --plot plot.svg").stdout
    assert table.startswith(method.title) and "…" not in table
    assert "<svg" in (tmp_path / "plot.svg").read_text(encoding="utf-8")
    done = design(f"{line} --json --curves")
    found = json.loads(done.stdout)
    assert found["curves"]
    assert all(message in done.stderr for message in found["warnings"])
    assert name != "eccentric" or found["highest_peak"] <= 20.7


def test_table_shows_engineering_units():
    rows = [line.split() for line in design(TOWER).stdout.splitlines()]
    assert ["Mass", "743.8", "t"] in rows
    assert ["B", "2102"] in [row[:2] for row in rows]


@pytest.mark.parametrize(
    "text",
    ["1000,2000,3000", "1, 2, 3 t", "1t 2t 3t", "1\t2\t3 t\r\n", "1 t; 2000 kg; 3t", "[1, 2, 3t]"],
)
def test_lists_as_people_type_them(text):
    (field,) = (f for f in METHODS["wind"].fields if f.name == "nodal_masses")
    assert field.parse(text) == approx([1000, 2000, 3000])


@pytest.mark.parametrize("text", ["1t,2,3", "1,5;2,5", "1,5\t2,5", "1,5 2,5", "1,,2", "1 m,2 m"])
def test_ambiguous_lists_are_refused(text):
    (field,) = (f for f in METHODS["wind"].fields if f.name == "nodal_masses")
    with pytest.raises(InputError, match="nodal_masses"):
        field.parse(text)


def test_damper_files():
    design(f"{TOWER} --specimen-mass 1t --write-damper a.toml")
    assert read_damper("a.toml").dampings == approx([5243e3, 2102e3, 843e3], rel=4e-4)
    design(
        "tmd --mass 743.8t --mass-ratio 5% --period 2.5 --count 2 --period-range 1.66 "
        "--write-damper b.toml"
    )
    assert [tmd.period for tmd in read_damper("b.toml")] == approx([2.58, 4.28], abs=0.005)


@pytest.mark.parametrize("options", ["--modes 1", "--modes 2", "--modes 12", "--modes 7 --ni"])
def test_rig_files_fail_safe_in_the_softest_mode(options):
    design(f"{TOWER} {options} --write-rig rig.toml")
    rig = load_rig("rig.toml")
    assert len(rig.modes) == int(options.split()[1])
    assert rig.valves.fail_safe == rig.dampers()[0].longest_mode
    assert rig.device.kind == ("ni" if "--ni" in options else "simulated")
    assert (rig.law.window, rig.law.window_step, rig.law.memory) == (20, 2, 10)


def test_a_specimens_rig_has_the_published_valves_and_the_given_ratings():
    ratings = "--specimen-stroke 90mm --specimen-force 4kN"
    design(f"{TOWER} --specimen-mass 2t --time-scale 0.5 {ratings} --write-rig rig.toml")
    rig, published = load_rig("rig.toml"), load_rig()
    assert rig.valves.patterns == published.valves.patterns
    assert rig.law == published.law
    assert [rig.level(f"damper_{q}_x", "trip") for q in ("stroke", "force")] == approx([0.09, 4e3])
    assert rig.specimen.piston_area * rig.level("pressure_1_x", "trip") == approx(4e3, rel=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--write-rig new.toml --write-damper mine.toml", "already exists"),
        ("--write-rig new.toml --write-damper new.toml", "its own name"),
        ("--write-rig new.toml --write-damper no/d.toml", "does not exist"),
        ("--write-rig new.toml --plot plot.bmp", r"\.png"),
        ("--write-rig new.toml --ni --modes 8", "lower --modes"),
        ("--ni", "goes with --write-rig"),
        ("--frame-mass 3m", "--frame-mass: 'm' has the wrong dimension"),
    ],
)
def test_a_refused_command_writes_nothing(options, message, tmp_path):
    (tmp_path / "mine.toml").write_text("mine")
    with pytest.raises(InputError, match=message):
        design(f"{TOWER} {options}")
    assert {p.name: p.read_text() for p in tmp_path.iterdir()} == {"mine.toml": "mine"}


def test_a_plot_replaces_no_file(tmp_path):
    (tmp_path / "mine.svg").write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        design(f"{TOWER} --write-rig new.toml --plot mine.svg")
    assert {p.name: p.read_text() for p in tmp_path.iterdir()} == {"mine.svg": "mine"}
