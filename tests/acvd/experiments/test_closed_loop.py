"""The demo, the predictive law and the building in the loop, on the supervisor and the specimen."""

import json
from itertools import pairwise

import numpy as np
import pytest

from acvd import what_if
from acvd.buildings import roof_damper, simulate
from acvd.experiments.closed_loop import ClosedLoop
from acvd.experiments.experiment import Experiment
from acvd.experiments.predict import predict
from acvd.rig.load import load_rig, parse_rig
from acvd.rig.supervisor import build_supervisor
from acvd.rig.template import RigTemplate, Terminals, render_rig
from acvd.service.demo_motions import demo_motions
from controller.supervisor.supervisor import Action
from daq.drive import Drive
from daq.errors import InputError
from sim.motions.table import table_demand
from sim.rig.rig import SimulatedRig
from sim.rig.settings import Fault
from tests.support.runs import make_rig, shake

PREDICTIVE = ('kind = "energy"', 'kind = "predictive"')
IN_LOOP = ("# building = {", "building = {")


def rig_with(*edits):
    text = render_rig()
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    return parse_rig(text, "rig.toml")


def drive(motions):
    return Drive(motions[0].dt, np.column_stack([motion.accel for motion in motions]))


def play(rig, motions):
    """The closed loop's signals by name, and its (sample, axis) modes."""
    signals, modes, tower = {}, [], rig.simulation.building
    for axis, motion in zip(rig.axes, motions, strict=True):
        building = tower and tower.under(rig.specimen_of(axis))
        loop = ClosedLoop(rig, axis, 0.01, building=building)
        response, commanded = loop.advance(motion.resampled(0.01).accel)
        signals |= {f"{name}_{axis}": v for name, v in zip(loop.signals, response.T, strict=True)}
        modes.append(commanded)
    return signals, np.column_stack(modes)


def warnings_of(rig, motions):
    return predict(Experiment("earthquake", "", drive(motions)), rig).warnings


def rms(values):
    return np.sqrt(np.mean(values**2))


def alarms(events):
    return [event["cause"] for event in events if event["kind"] in ("fault", "warning")]


@pytest.fixture(scope="module")
def roofs():
    return demo_motions()


@pytest.fixture(scope="module")
def grounds():
    return demo_motions(ground=True)


def test_the_demo_goes_from_a_to_d_within_every_limit(roofs):
    rig = load_rig()
    _, decisions, _, events = live(rig, drive(roofs).values[::2], {500: Action("restart")})
    modes = decisions[500:, 1]
    assert len(modes) < 7000
    assert modes[0].tolist() == [rig.mode_index("A")] * 2
    assert (modes[3000:] == rig.mode_index("D")).all()
    assert alarms(events) == warnings_of(rig, roofs) == []
    for motion in roofs:
        demand = table_demand(motion, rig.table)
        assert demand.within_limits
        assert (demand.final_displacement, demand.final_velocity) == pytest.approx((0, 0), abs=1e-9)


def test_the_loop_agrees_with_the_building_simulation(tower, grounds, tmp_path):
    """One mode and no friction or rubber damping, so that both programs solve the same system."""
    one_mode = [(f'"{c} kN*s/m"', '"235 kN*s/m"') for c in (587, 94)]
    ideal = [('rubber_damping = "3 %"', "rubber_damping = 0"), ('"0.5 kN"', "0")]
    signals, _ = play(rig_with(IN_LOOP, *one_mode, *ideal), grounds)
    model = tower.scaled(41.6e3 / 0.05 / tower.modal_mass, 0.25, 0.5)
    (tmp_path / "specimen.toml").write_text(
        "format = 1\n[acvd]\nmass = 41.6e3\nframe_mass = 4.09e3\nlower_stiffness = 981.2e3\n"
        "upper_stiffness = 490.6e3\ndampings = [235e3]\n"
    )
    for axis, ground in zip("xy", grounds, strict=True):
        bare = simulate(model, ground.resampled(0.005))
        fitted = simulate(model, ground, roof_damper(tmp_path / "specimen.toml", model))
        pairs = {
            "bare_roof_disp": bare.roof_disp,
            "roof_disp": fitted.roof_disp,
            "mass_disp": fitted.stroke,
        }
        for name, expected in pairs.items():
            assert rms(signals[f"{name}_{axis}"] - expected) < 0.02 * rms(expected), name


def test_in_the_loop_the_predictive_law_saves_more_than_the_published(grounds):
    ratios = []
    for edits in ([IN_LOOP], [IN_LOOP, PREDICTIVE]):
        rig = rig_with(*edits)
        volts, decisions, _, events = live(
            rig, drive(grounds).values[::2], {500: Action("restart")}
        )
        assert alarms(events) == warnings_of(rig, grounds) == []
        assert np.count_nonzero(np.diff(decisions[500:, 1], axis=0), axis=0).max() <= 2 * 60
        s = dict(zip(rig.channels, volts.T, strict=True))  # a roof's channel has no offset
        ratios.append([rms(s[f"roof_disp_{a}"]) / rms(s[f"bare_roof_disp_{a}"]) for a in "xy"])
    assert (np.array(ratios[1]) < ratios[0]).all()
    assert max(ratios[0]) < 0.9


def test_each_motion_meets_an_undamaged_building(grounds):
    rig = rig_with(IN_LOOP)
    twin, column = SimulatedRig(rig.setup(), 100.0), list(rig.channels).index("bare_roof_disp_x")
    sways = []
    for _ in range(2):
        twin.begin_motion()
        sways.append(twin.advance(drive(grounds).values[:3000:2])[:, column])
    assert np.abs(sways[0]).max() > 0.02
    assert sways[1] == pytest.approx(sways[0], abs=1e-4)


def test_the_rigs_force_warning_level_holds_the_law_back(roofs):
    def peak(*edits):
        signals, _ = play(rig_with(PREDICTIVE, *edits), roofs)
        return np.abs(signals["damper_force_x"]).max()

    assert peak(('warning = "64 kN"', 'warning = "17 kN"')) < 1.05 * 17e3 < 20e3 < peak()


def live(rig, values, actions, fault=None):
    """Step the loop as the service does. Returns volts, decisions, snapshots and events."""
    supervisor, twin = build_supervisor(rig, 100.0, True), SimulatedRig(rig.setup(), 100.0)
    if fault:
        twin.inject(fault)
    volts, decisions, snapshots = [], [], {}
    for sample, row in enumerate(np.vstack([np.zeros((500, 2)), values])):
        if sample % 700 == 0:
            snapshots[sample] = json.dumps(
                {k: v.tolist() for k, v in supervisor.snapshot().items()}
            )
        if sample in actions:
            supervisor.apply(actions[sample])
        volts.append(twin.advance(row[None]))
        decisions.append(supervisor.process(volts[-1]))
        twin.write(supervisor.relays)
    return np.vstack(volts), np.vstack(decisions), snapshots, supervisor.events()


@pytest.mark.parametrize("edits", [[], [PREDICTIVE], [IN_LOOP]])
def test_the_closed_loop_follows_a_simulated_rig_with_ideal_sensors(roofs, grounds, edits):
    rig = rig_with(*edits, ("noise = 1.0", "noise = 0"), ("bits = 12", "bits = 24"))
    motions = [m.resampled(0.01) for m in (grounds if IN_LOOP in edits else roofs)]
    volts, decisions, _, _ = live(rig, drive(motions).values[:2500], {500: Action("restart")})
    signals, modes = play(rig, motions)
    assert np.count_nonzero(np.diff(decisions[500:, 1, 0])) > 0
    assert np.mean(modes[:2500] == decisions[500:, 1]) > 0.97
    measured = rig.calibration.signals(volts[500:], np.zeros(len(rig.channels)))
    stroke = measured[:, rig.calibration.names.index("damper_stroke_x")]
    assert rms(signals["damper_stroke_x"][:2500] - stroke) < 0.02 * rms(stroke)


@pytest.mark.parametrize("law", [[], [PREDICTIVE]])
def test_a_prediction_takes_its_valves_from_the_specimen_and_nothing_from_the_simulation(
    roofs, law
):
    def peaks(*edits):
        text = render_rig(RigTemplate(axes=("x",), terminals=Terminals()))
        for old, new in (*law, *edits, ('"1000 Hz"', '"100 Hz"')):
            assert old in text
            text = text.replace(old, new)
        experiment = Experiment("earthquake", "", drive([roofs[0].resampled(0.01)]))
        return predict(experiment, parse_rig(text, "rig.toml")).peaks

    rehearsal = [('valve_lag = "0.05 s"', 'valve_lag = "3 s"'), ('error = "0 %"', 'error = "30 %"')]
    assert peaks(*rehearsal, IN_LOOP) == peaks()
    assert peaks(('switching_time = "0.1 s"', 'switching_time = "6 s"')) != pytest.approx(
        peaks(), 0.02
    )


def test_a_held_mode_acts_half_a_switching_time_after_the_next_sample():
    """At a steady stroke velocity v, the force is c·v and the friction."""
    rig = rig_with(('switching_time = "0.1 s"', 'switching_time = "0.4 s"'))
    loop = ClosedLoop(rig, "x", 0.01, holds=[(0, "A"), (1, "D")])
    response, modes = loop.advance(0.01 * np.arange(1, 201) / 100, "stroke")
    assert modes.tolist() == [0] * 100 + [2] * 100
    expected = np.repeat([587e3, 94e3], [121, 79]) * 0.01 + 500
    assert response[:, loop.signals.index("damper_force")] == pytest.approx(expected)


@pytest.mark.parametrize("law", ["energy", "predictive"])
def test_the_prediction_and_the_what_if_agree_on_slow_valves(tmp_path, law):
    rig = make_rig(specimen={"switching_time": 2}, law={"kind": law}, simulation={"noise": 0})
    run = shake(tmp_path / "run", rig)
    measured = Drive(0.01, run.dataframe()[["table_accel_x"]].to_numpy())
    peaks = predict(Experiment("earthquake", "", measured), rig).peaks
    again = what_if(run, ["A"]).cases["same law"]["x"]
    assert len(again.timeline) > 1
    assert again.peak_force == pytest.approx(peaks["damper_force_x"], 1e-4)


def test_the_predictive_law_replays_exactly_from_any_snapshot(roofs):
    rig = rig_with(PREDICTIVE)
    actions = {500: Action("restart"), 1500: Action("hold", "y", "C"), 1900: Action("automatic")}
    volts, decisions, snapshots, _ = live(rig, drive(roofs).values[:6000:2], actions)
    assert np.count_nonzero(np.diff(decisions[2100:, 1], axis=0), axis=0).min() > 5
    assert (decisions[1500:1900, 1, 1] == rig.mode_index("C")).all()
    for first, snapshot in snapshots.items():
        supervisor = build_supervisor(rig, 100.0, True)
        supervisor.restore(json.loads(snapshot))
        edges = sorted({first, len(volts), *(sample for sample in actions if sample > first)})
        for start, end in pairwise(edges):
            if start in actions:
                supervisor.apply(actions[start])
            assert np.array_equal(supervisor.process(volts[start:end]), decisions[start:end])


def test_the_stored_state_keeps_its_names_and_shapes():
    snapshot = build_supervisor(rig_with(PREDICTIVE), 100.0, True).snapshot()
    shapes = {key[11:]: v.shape for key, v in snapshot.items() if key.startswith("predictive.")}
    assert shapes == {
        "samples": (2,), "mode": (2,), "period": (2,), "pending": (2, 6), "credit": (2,),
        "mass": (2, 2), "sums": (2, 2), "estimates": (2, 14, 8), "misfits": (2, 14, 2),
        "work": (2, 2, 8),
    }  # fmt: skip


def test_quick_switching_does_not_hide_a_stuck_valve(roofs):
    fault = Fault(kind="stuck-valve", target="x.v3", at=15)
    _, decisions, _, events = live(rig_with(PREDICTIVE), drive(roofs).values[:4000:2], {}, fault)
    (found,) = (event for event in events if event["kind"] == "fault")
    assert found["key"] == "valve:x.v3"
    assert 1500 < found["sample"] < 1700
    assert decisions[-1, 1].tolist() == [2, 2]


def test_a_rig_file_can_hold_its_own_building():
    model = "{ storeys = 1, mass = 1, stiffness = 9.8696, damping_ratio = 0.02 }"
    rig = rig_with(IN_LOOP, ('name = "tower30"', f"model = {model}"))
    building = rig.simulation.building.under(rig.specimen_of("x"))
    assert (building.period, building.modal_mass) == pytest.approx((1.0, 41.6e3 / 0.05))


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ([IN_LOOP, ('"tower30"', '"tower31"')], "simulation.building.name"),
        ([IN_LOOP, ('name = "tower30", ', "")], "give either name"),
        ([PREDICTIVE, ("# switch_rate = ", "switch_rate = 0 # ")], "law.switch_rate"),
        ([PREDICTIVE, ("# valve_lag = ", "valve_lag = 9 # ")], "valve_lag must be"),
        ([PREDICTIVE, ('period = "1.25 s"', 'period = "0.15 s"')], "law.building_period"),
        ([PREDICTIVE, ("\ndamper_force_", "\nforce_")], "damper_force_x: is missing"),
        ([PREDICTIVE, ('"2 kPa"', '"2 kPa"\ncritical = false')], "pressure_1_x.critical"),
    ],
)
def test_bad_settings_are_named(edits, message):
    with pytest.raises(InputError, match=message):
        rig_with(*edits)
