"""The supervisor's table of states, on the simulated rig's volts."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acvd.rig.supervisor import build_supervisor
from controller.supervisor.supervisor import Action, Refused
from sim.rig.settings import Fault
from tests.controller.bench import RIG, Bench


def test_start_up_is_de_energised_and_ends_in_the_shortest_mode():
    bench = Bench().run(3.9)
    assert bench.x == ("start-up", "D") and not any(bench.supervisor.relays)
    assert not bench.supervisor.healthy
    assert bench.run(0.2).x == ("standby", "A")
    assert bench.supervisor.relays == [False, True] * 2 and bench.supervisor.healthy


def test_an_offset_is_measured_and_removed():
    bench = Bench({"simulation.noise": 0})
    bench.plant.inject(Fault(kind="offset", target="table_accel_x", value=0.2))
    assert bench.run(20).x == ("standby", "A")
    assert bench.supervisor.offsets[0] == pytest.approx(0.2, abs=0.004)  # half a 12-bit step


def test_too_large_an_offset_is_a_fault():
    bench = Bench()
    bench.plant.inject(Fault(kind="offset", target="table_accel_x", value=0.7))
    assert bench.run(5).safe and "max_offset" in bench.faults()[0]


def test_no_offset_is_taken_from_moving_data():
    bench = Bench().run(20, 0.27)
    assert bench.x[0] == "start-up" and "to be still" in bench.supervisor.causes[0]
    assert bench.run(20).x == ("standby", "A")


def test_noise_alone_never_works_the_valves():
    bench = Bench({"supervisor.standby_after": 60}).ready().run(1, 0.06, 1.0)
    assert bench.x[0] == "control"
    bench.run(12).events.clear()
    assert bench.run(45).x[0] == "control" and bench.run(5).x[0] == "standby"
    kinds = [event["kind"] for event in bench.events]
    assert kinds.count("window") == 50 and "mode" not in kinds


@pytest.mark.parametrize("rate", [100.0, 1000.0, 51200 / 31])
def test_the_check_values_hold_at_any_acquisition_rate(rate):
    bench = Bench({"simulation.noise": 0}, rate).ready()
    assert bench.run(10.1, 0.27).x == ("control", "D")
    (window,) = [event for event in bench.events if event["kind"] == "window"]
    assert window["indices"]["x"] == pytest.approx([2938, 7782, 12821], rel=0.01)


def test_vibration_above_the_control_rate_does_not_alias_into_the_law():
    bench = Bench(rate=1000.0).ready().run(3, 0.3, 100.45)
    assert bench.x == ("standby", "A")


@pytest.mark.parametrize("kind", ["nan", "saturated", "stuck"])
def test_a_bad_measurement_clears_by_itself_after_the_wait(kind):
    bench = Bench().ready()
    bench.supervisor.apply(Action("hold", mode="C"))
    bench.plant.inject(Fault(kind=kind, target="table_accel_x", duration=2))
    assert bench.run(2, 0.3, 2).safe and "table_accel_x" in bench.supervisor.causes[0]
    assert bench.run(5).safe
    assert bench.run(1.5).x == ("start-up", "D")
    assert bench.run(8).x == ("standby", "A")


def test_a_sensor_that_is_not_critical_only_warns():
    bench = Bench({"channels.table_ref_x.critical": False}).ready()
    bench.plant.inject(Fault(kind="nan", target="table_ref_x"))
    assert bench.run(1).supervisor.healthy
    assert [e["key"] for e in bench.events if e["kind"] == "warning"] == ["nan:table_ref_x"]


def test_a_stroke_trip_warns_first_and_needs_a_reset():
    bench = Bench({"limits.damper_stroke_x": {"warning": "3 mm", "trip": "6 mm"}}).ready()
    assert bench.run(5, 0.27, 0.7).safe
    keys = [event["key"] for event in bench.events if event["kind"] in ("warning", "fault")]
    assert keys == ["warning:damper_stroke_x", "trip:damper_stroke_x"]
    with pytest.raises(Refused, match="still present"):
        bench.supervisor.apply(Action("reset"))
    assert bench.run(30).safe
    with pytest.raises(Refused, match="fail-safe"):
        bench.supervisor.apply(Action("hold", mode="A"))
    bench.supervisor.apply(Action("reset"))
    assert bench.run(4.1).x == ("standby", "A")


def test_paired_sensors_must_agree():
    bench = Bench().ready()
    bench.plant.inject(Fault(kind="offset", target="mass_disp_1_x", value=0.07))
    assert bench.run(0.2).safe and "lasers disagree" in bench.faults()[0]


def test_a_valve_must_follow_its_command():
    bench = Bench().ready().run(1)
    bench.plant.inject(Fault(kind="stuck-valve", target="x.v3"))
    assert bench.run(1).supervisor.healthy
    bench.supervisor.apply(Action("hold", mode="D"))
    assert bench.run(0.4).safe and "valve x.v3" in bench.faults()[0]


def test_a_lesser_fault_never_ends_a_stop():
    bench = Bench().ready()
    bench.supervisor.apply(Action("stop", cause="stopped"))
    bench.supervisor.apply(Action("device-fault", cause="unplugged"))
    assert bench.run(20).safe and bench.supervisor.causes == ["stopped"] * 2


def test_a_device_fault_restarts_after_its_wait():
    bench = Bench().ready()
    bench.supervisor.apply(Action("device-fault", cause="unplugged"))
    assert bench.run(1.9).safe and bench.run(0.2).x[0] == "start-up"


@pytest.fixture(scope="module")
def eventful():
    bench = Bench(rate=250.0).run(4).run(14, 0.3, 0.5)
    bench.plant.inject(Fault(kind="nan", target="pressure_1_x", duration=0.1))
    bench.run(15).run(12, 0.5, 0.57)
    return bench


@settings(max_examples=8)
@given(cuts=st.lists(st.integers(0, 45 * 250), max_size=8))
def test_blocks_and_snapshots_never_change_a_decision(eventful, cuts):
    expected = np.concatenate(eventful.decisions)
    assert set(expected[:, 0, 0]) == {0, 1, 2, 4} and set(expected[:, 1, 0]) == {0, 1, 2}
    decisions, snapshot = [], None
    for block in np.split(np.concatenate(eventful.volts), sorted(cuts)):
        supervisor = build_supervisor(RIG, 250.0, True)
        if snapshot:
            supervisor.restore(snapshot)
        decisions.append(supervisor.process(block))
        snapshot = supervisor.snapshot()
    np.testing.assert_array_equal(np.concatenate(decisions), expected)
