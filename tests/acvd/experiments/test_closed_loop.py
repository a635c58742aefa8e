"""The demo, the predictive law and the building in the loop, on the supervisor and its twin."""

import json
from itertools import pairwise

import numpy as np
import pytest

from acvd.buildings import roof_damper, simulate
from acvd.experiments.closed_loop import play
from acvd.rig.load import load_rig, parse_rig
from acvd.rig.supervisor import build_supervisor
from acvd.rig.template import render_rig
from acvd.service.demo_motions import demo_motions
from controller.supervisor.supervisor import Action
from daq.drive import Drive
from daq.errors import InputError
from sim.motions.table import table_demand
from sim.rig.rig import SimulatedRig
from sim.rig.settings import Fault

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
    run = play(rig, drive(roofs))
    assert len(run.modes) * run.dt < 70
    assert run.modes[0].tolist() == [rig.mode_index("A")] * 2
    assert (run.modes[3000:] == rig.mode_index("D")).all()
    assert alarms(run.events) == []
    for motion in roofs:
        demand = table_demand(motion, rig.table)
        assert demand.within_limits
        assert (demand.final_displacement, demand.final_velocity) == pytest.approx((0, 0), abs=1e-9)


def test_the_loop_agrees_with_the_building_simulation(tower, grounds, tmp_path):
    """One mode and no friction or rubber damping, so that both programs solve the same system."""
    one_mode = [(f'"{c} kN*s/m"', '"235 kN*s/m"') for c in (587, 94)]
    ideal = [('rubber_damping = "3 %"', "rubber_damping = 0"), ('"0.5 kN"', "0")]
    signals = play(rig_with(IN_LOOP, *one_mode, *ideal), drive(grounds)).signals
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
        run = play(rig_with(*edits), drive(grounds))
        assert alarms(run.events) == []
        assert np.count_nonzero(np.diff(run.modes, axis=0), axis=0).max() <= 2 * 60
        s = run.signals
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
        run = play(rig_with(PREDICTIVE, *edits), drive(roofs))
        return np.abs(run.signals["damper_force_x"]).max()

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
