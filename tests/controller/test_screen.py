"""Limits act on a real excess, whatever one sensor does, and on nothing else."""

from functools import cache

import numpy as np
import pytest

from acvd.rig.supervisor import build_supervisor
from controller.supervisor.states import CONTROL, FAIL_SAFE, STANDBY
from controller.supervisor.supervisor import Action
from sim.rig.settings import Fault
from tests.controller.bench import RIG, Bench
from tests.support.ni import changed

NAMES = list(RIG.channels)
OF_X = [name for name in NAMES if name.endswith("_x")]
LASERS = [name for name in OF_X if "_disp_" in name]
PREDICTIVE = {"law.kind": "predictive"}
each_rate = pytest.mark.parametrize("rate", [100.0, 1000.0])


@cache
def recorded(rate, kind="energy"):
    """Start-up, a second of rest, and shaking that makes the law switch."""
    bench = Bench({"law.kind": kind}, rate).run(5).run(11, 0.27)
    return np.concatenate(bench.volts)


def replay(volts, rate, rig=RIG, version=2):
    supervisor = build_supervisor(rig, rate, True, version)
    return supervisor.process(volts), supervisor.events(), supervisor


def of_kind(events, *kinds):
    return [event for event in events if event["kind"] in kinds]


def shifted(volts, rows, names, by):
    """With ``by`` in SI units."""
    volts = volts.copy()
    for name in names:
        volts[rows, NAMES.index(name)] += by / RIG.channels[name].gain
    return volts


@pytest.mark.parametrize(
    ("rate", "kind"), [(100.0, "energy"), (1000.0, "energy"), (100.0, "predictive")]
)
def test_sound_readings_are_decided_exactly_as_by_version_1(rate, kind):
    rig, volts = changed(RIG, {"law.kind": kind}), recorded(rate, kind)
    (old, old_events, before), (new, events, after) = (replay(volts, rate, rig, v) for v in (1, 2))
    assert len(set(new[:, 1, 0])) > 1
    np.testing.assert_array_equal(new, old)
    assert events == old_events
    for name, array in before.snapshot().items():
        if not name.startswith("checks."):
            np.testing.assert_array_equal(after.snapshot()[name], array, name)


@each_rate
def test_no_wrong_sample_of_any_channel_changes_a_decision(rate):
    volts, fresh = recorded(rate), build_supervisor(RIG, rate, True).snapshot()
    expected, events, supervisor = replay(volts, rate)
    indices, offsets = of_kind(events, "window")[-1]["indices"]["x"], supervisor.offsets
    rows = np.round(np.array([0, 3, 4.5, 9.3, 13.7]) * rate).astype(int)  # each phase has one
    for name in OF_X if rate == 100 else OF_X[::2]:
        column, (low, high) = NAMES.index(name), RIG.channels[name].volts
        right = volts[rows, column]
        for wrong in (np.nan, np.inf, low, high, high - 0.1, right + 0.1, right - 0.011):
            spoilt = volts.copy()
            spoilt[rows, column] = wrong
            supervisor.restore(fresh)
            np.testing.assert_array_equal(supervisor.process(spoilt), expected, f"{name} {wrong}")
            events = supervisor.events()
            assert not of_kind(events, "fault", "warning")
            assert of_kind(events, "window")[-1]["indices"]["x"] == pytest.approx(indices, rel=2e-3)
            assert (np.abs(supervisor.offsets - offsets) < 2e-4 * RIG.calibration.gains).all()
            if np.ndim(wrong) == 0 and not name.startswith("valve"):
                assert supervisor.glitches[column] == sum(supervisor.glitches) >= 4


@each_rate
@pytest.mark.parametrize("name", ["table_ref_x", "table_accel_x", "frame_disp_1_x"])
def test_a_wrong_sample_among_the_very_first_does_not_hold_up_start_up(rate, name):
    volts, supervisor = recorded(rate)[: round(4.2 * rate)], build_supervisor(RIG, rate, True)
    fresh, expected = supervisor.snapshot(), supervisor.process(volts)
    for row in (0, 1, 2, 3, 4, 10, *(round(0.3 * rate) + step for step in (-2, -1, 0))):
        for by in (0.02, 0.4, 2.2):
            spoilt = volts.copy()
            spoilt[row, NAMES.index(name)] += by
            supervisor.restore(fresh)
            assert np.array_equal(supervisor.process(spoilt), expected), (row, by)
            assert not of_kind(supervisor.events(), "fault", "warning"), (row, by)


@pytest.mark.parametrize("name", ["pressure_1_x", "mass_disp_1_x", "table_accel_x"])
def test_a_wrong_sample_does_not_upset_the_predictive_law(name):
    rig, volts = changed(RIG, PREDICTIVE), recorded(100.0, "predictive")
    spoilt = volts.copy()
    spoilt[[800, 1010, 1333], NAMES.index(name)] = 4.5
    np.testing.assert_array_equal(replay(spoilt, 100.0, rig)[0], replay(volts, 100.0, rig)[0])


@pytest.mark.parametrize("size", [0.06, 0.1, 5])
def test_a_wrong_sample_is_no_shaking_for_a_trigger(size):
    volts = shifted(recorded(100.0), 450, ["table_accel_x"], size)
    supervisor, sizes = build_supervisor(RIG, 100.0, True), []
    supervisor.process(volts[:440])
    for row in volts[440:540]:
        supervisor.process(row[None])
        sizes.append(supervisor.size(0))
    assert max(sizes[:60]) < RIG.supervisor.threshold < sizes[-1]


@each_rate
@pytest.mark.parametrize("volts_then", [5.0, -5.0, 3.0, np.nan])
def test_a_laser_may_drop_out_for_50_ms(rate, volts_then):
    volts = recorded(rate).copy()
    for start in (3, 12):
        volts[round(start * rate) : round((start + 0.05) * rate), NAMES.index(LASERS[2])] = (
            volts_then
        )
    decisions, events, supervisor = replay(volts, rate)
    np.testing.assert_array_equal(decisions, replay(recorded(rate), rate)[0])
    assert not of_kind(events, "fault", "warning") and sum(supervisor.glitches) == 2


def test_glitches_are_all_counted_in_few_events():
    volts = recorded(100.0).copy()
    volts[100::10, NAMES.index("mass_disp_1_x")] = 5
    _, _, supervisor = found = replay(volts, 100.0)
    supervisor.log_glitches()
    events = of_kind(found[1] + supervisor.events(), "glitch")
    assert [event["glitches"]["mass_disp_1_x"] for event in events] == [1, 100, 49]
    assert events[1]["text"] == "100 glitches were passed over: 100 of mass_disp_1_x"


@pytest.mark.parametrize("rate", [100.0, 120.0, 250.0, 1000.0])
@pytest.mark.parametrize(
    ("names", "by", "signal"),
    [
        (["mass_disp_1_x", "mass_disp_2_x"], 0.125, "damper_stroke_x"),
        (["mass_accel_1_x", "mass_accel_2_x"], -16, "mass_accel_x"),
        (["mass_accel_1_x", "mass_accel_2_x"], 25, "mass_accel_x"),  # past the sensors' range
        (["table_accel_x"], 12.5, "table_accel_x"),
        (["pressure_2_x"], 13e6, "pressure_2_x"),
    ],
)
def test_a_real_excess_trips_within_20_ms(rate, names, by, signal):
    first = round(4.5 * rate)  # so the excess began up to one sample earlier
    volts = shifted(recorded(rate)[: round(5 * rate)], slice(first, None), names, by)
    decisions, events, _ = replay(volts, rate)
    assert (np.argmax(decisions[:, 0, 0] == FAIL_SAFE) - first + 1) / rate == pytest.approx(
        0.0101, abs=0.01
    )
    assert decisions[-1, 0, 0] == FAIL_SAFE
    assert any(e["key"] == f"trip:{signal}" for e in of_kind(events, "fault")) or by == 25


def test_vibration_trips_though_no_excess_lasts():
    volts, wave = recorded(1000.0)[:5000], 14 * np.sin(2 * np.pi * 0.1 * np.arange(500))
    _, events, _ = replay(shifted(volts, slice(4500, None), ["table_accel_x"], wave), 1000.0)
    first = of_kind(events, "fault")[0]
    assert first["key"] == "trip:table_accel_x" and first["sample"] < 4520


@cache
def overdriven(rate):
    """With no limit on the stroke. Returns the volts, and the first sample past 120 mm."""
    bench = Bench({"limits": {}}, rate).ready()
    bench.supervisor.apply(Action("hold", mode="D"))
    volts = np.concatenate(bench.run(1).run(6, 0.9).volts)
    signals = RIG.calibration.signals(volts, bench.supervisor.offsets)
    stroke = np.abs(signals[:, RIG.calibration.names.index("damper_stroke_x")])
    assert stroke.max() > 0.13
    return volts, int(np.argmax(stroke > 0.12))


@pytest.mark.parametrize(("rate", "critical"), [(100.0, True), (100.0, False), (1000.0, False)])
def test_a_true_stroke_trips_with_any_one_sensor_dead_or_stuck(rate, critical):
    """Only the stroke has a limit, so that nothing else can trip in its place."""
    changes = {"limits": {"damper_stroke_x": {"trip": 0.12}}, "sensors.laser.critical": critical}
    changes |= {"supervisor.valve_timeout": 100}  # the recording's mode was held
    supervisor = build_supervisor(changed(RIG, changes), rate, True)
    (volts, past), fresh = overdriven(rate), supervisor.snapshot()
    noise = np.random.default_rng(1).normal(0, 4e-4, len(volts))
    for name in OF_X if rate == 100 else LASERS[1:3]:
        column = NAMES.index(name)
        for since in (round(4.5 * rate), *(past - round(s * rate) for s in (1.2, 0.5, 0.1, 0.02))):
            at_rest, last = volts[:100, column].mean(), volts[since, column]
            for reading in (np.nan, 5.0, last, at_rest + noise[since:], noise[since:]):
                spoilt = volts[: past + round(0.1 * rate)].copy()
                spoilt[since:, column] = np.resize(reading, len(spoilt) - since)
                supervisor.restore(fresh)
                states = supervisor.process(spoilt)[:, 0, 0]
                keys = [event["key"] for event in of_kind(supervisor.events(), "fault", "warning")]
                assert states[past + round(0.02 * rate) - 1] == FAIL_SAFE, (name, since, keys)
                if name in LASERS:  # its twin carried on until then
                    assert states[past - round(0.01 * rate) - 1] != FAIL_SAFE, (name, since, keys)
                    assert "trip:damper_stroke_x" in keys


@pytest.mark.parametrize(
    "name", ["mass_disp_1_x", "frame_disp_2_x", "mass_accel_1_x", "table_ref_x"]
)
@pytest.mark.parametrize(
    ("kind", "key"),
    [("nan", "nan"), ("saturated", "saturated"), ("stuck", "stuck"), ("dead", "stuck")],
)
def test_when_one_of_a_pair_fails_its_twin_carries_on_with_an_alarm(name, kind, key):
    bench = Bench().ready().run(2, 0.6, 0.6)
    bench.plant.inject(Fault(kind=kind, target=name))
    assert bench.run(4, 0.6, 0.6).supervisor.healthy
    assert f"{key}:{name}" in bench.alarms()
    assert all(name in alarm or alarm.startswith("warning:") for alarm in bench.alarms())
    assert not any(e["key"] == f"{key}:{name}" for e in of_kind(bench.events, "cleared"))


@each_rate
@pytest.mark.parametrize("critical", [True, False])
def test_a_limit_that_has_lost_its_inputs_trips(rate, critical):
    volts, first = recorded(rate).copy(), round(8 * rate)
    volts[round(6 * rate) :, NAMES.index("mass_disp_1_x")] = np.nan
    volts[first:, NAMES.index("mass_disp_2_x")] = np.nan
    _, events, _ = replay(volts, rate, changed(RIG, {"sensors.laser.critical": critical}))
    fault = of_kind(events, "fault")[0]
    assert 0 < fault["sample"] - first < 0.02 * rate
    assert "mass_disp_1_x is not a number (NaN) and mass_disp_2_x is not" in fault["cause"]
    assert critical or fault["cause"].startswith("the limit on damper_stroke_x has lost its input")


@pytest.mark.parametrize("names", [["mass_disp_1_x", "mass_disp_2_x"], ["pressure_1_x"]])
def test_sensors_that_freeze_with_no_twin_left_trip_once_the_rig_has_moved(names):
    bench = Bench({"sensors.laser.critical": False, "sensors.pressure.critical": False}).ready()
    for name in names:
        bench.plant.inject(Fault(kind="stuck", target=name))
    assert bench.run(5).supervisor.healthy
    assert bench.run(2, 0.4).safe and f"lost its input: {names[0]} is stuck" in bench.faults()[0]


def test_a_dead_laser_with_no_twin_trips_before_the_stroke_is_reached():
    lone = {"channels.mass_disp_2_x": None, "derived.mass_disp_x": {"mean": ["mass_disp_1_x"]}}
    bench = Bench(lone | {"derived.mass_twist_x": None, "limits.mass_twist_x": None}).ready()
    bench.plant.inject(Fault(kind="dead", target="mass_disp_1_x"))
    assert bench.run(1, 0.9).safe and "mass_disp_1_x is stuck" in bench.faults()[0]


def test_quiet_sensors_rest_while_a_fixture_works_the_damper():
    quiet = {name: {"quiet": True} for name in RIG.sensors}
    bench = Bench({"simulation.sensors": quiet}).ready()
    stroke = np.outer(0.01 * (1 - np.cos(np.arange(1000) / 50)), [1, 0])
    for block in np.split(stroke, 200):
        bench.supervisor.process(bench.plant.advance(block, "stroke"))
        bench.plant.write(bench.supervisor.relays)
    assert not of_kind(bench.supervisor.events(), "fault", "warning")


def test_the_controllers_input_is_found_stuck_with_no_reference():
    without = {"channels.table_ref_x": None, "derived.table_error_x": None}
    bench = Bench(without | {"limits.table_error_x": None}).ready()
    bench.plant.inject(Fault(kind="stuck", target="table_accel_x"))
    assert bench.run(2, 0.4).safe and "table_accel_x is stuck" in bench.faults()[0]


@each_rate
def test_quiet_late_humming_and_glitching_sensors_raise_no_alarm(rate):
    quiet = {"quiet": True}
    flaws = {
        "capacitive": quiet,
        "pressure": quiet,
        "servo": {"hum": 0.005, "delay": 0.01},
        "laser": quiet,
        "mass_disp_1_x": {"delay": 0.025, "hum": 0.01},
        "frame_disp_1_x": {"spikes": 1, "dropouts": 0.3},
    }
    changes = {"simulation.sensors": flaws, "sensors.laser.bits": 12, "sensors.pressure.bits": 12}
    bench = Bench(changes | {"sensors.laser.max_noise": 0.01, "sensors.servo.max_noise": 1}, rate)
    bench.run(8).run(10, 0.25, 0.3).run(10)
    assert bench.alarms() == [] and bench.supervisor.healthy
    assert {STANDBY, CONTROL} < set(np.concatenate(bench.decisions)[:, 0, 0])


def test_a_rig_does_not_begin_with_a_critical_sensor_broken():
    bench = Bench()
    bench.plant.inject(Fault(kind="nan", target="mass_disp_1_x"))
    assert bench.run(5).safe and bench.faults() == ["mass_disp_1_x is not a number (NaN)"]


def test_a_twin_that_missed_its_zeroing_stays_out_until_the_next():
    bench = Bench({"sensors.laser.critical": False})
    bench.plant.inject(Fault(kind="nan", target="mass_disp_1_x", duration=5))
    assert bench.run(7).alarms() == ["nan:mass_disp_1_x", "unzeroed:mass_disp_1_x"]
    bench.supervisor.apply(Action("zero"))
    assert of_kind(bench.run(5).events, "cleared")[-1]["key"] == "unzeroed:mass_disp_1_x"
    assert len(bench.alarms()) == 2 and bench.supervisor.healthy


def displaced():
    bench = Bench().ready()
    for name in ("mass_disp_1_x", "mass_disp_2_x"):
        bench.plant.inject(Fault(kind="offset", target=name, value=0.012))
    return bench.run(1), bench.supervisor.offsets


@pytest.mark.parametrize("actions", [["bad-measurement"], ["device-fault"], ["stop", "reset"]])
def test_recovery_keeps_the_old_zero(actions):
    bench, before = displaced()
    for name in actions:
        bench.supervisor.apply(Action(name))
    assert bench.run(10).supervisor.healthy
    np.testing.assert_array_equal(bench.supervisor.offsets, before)
    assert of_kind(bench.events, "zeroed")[-1]["text"] == "the sensors kept their zero"


def test_the_next_supervisor_can_take_over_the_zero():
    bench, before = displaced()
    zero, bench.supervisor = bench.supervisor.zero, build_supervisor(RIG, 100.0, True)
    bench.supervisor.keep_zero(zero)
    assert bench.run(5).supervisor.healthy
    np.testing.assert_array_equal(bench.supervisor.offsets, before)


def test_an_operators_zero_says_how_far_each_moved():
    bench, _ = displaced()
    bench.supervisor.apply(Action("zero"))
    event = of_kind(bench.run(5).events, "zeroed")[-1]
    assert event["moved"]["mass_disp_2_x"] == pytest.approx(0.012, abs=1e-5)
    assert event["moved"]["frame_disp_1_x"] == pytest.approx(0, abs=1e-5)
    assert event["text"].startswith("the sensors were zeroed, which moved mass_disp_")
