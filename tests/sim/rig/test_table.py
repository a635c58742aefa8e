"""The table's model, against its equations solved by SciPy, and its faults."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from benchmarks._table import TABLES, table_rig
from sim.rig.rig import SimulatedRig
from sim.rig.settings import Fault
from tests.support.ni import changed

IDEAL = {"simulation.noise": 0, "sensors.table_position.bits": 24, "sensors.servo.bits": 24}
TIME = np.arange(4000) / 1000


def swing(time, frequency=0.75, amplitude=0.03):
    return (
        amplitude
        * np.sin(np.pi * np.minimum(time, 1) / 2) ** 4
        * np.sin(2 * np.pi * frequency * time)
    )


def shake(changes, position, lag=25, faults=(), permit_until=None):
    rig = changed(table_rig(lag), IDEAL | changes)
    simulated = SimulatedRig(rig.setup(), 1000)
    for fault in faults:
        simulated.inject(Fault(target="x", **fault))
    command, blocks = np.column_stack([position, 0 * position]), []
    for part in np.split(command, [permit_until] if permit_until else []):
        blocks.append(simulated.advance(0 * part, position=part))
        simulated.permit = False
    values = rig.calibration.signals(np.vstack(blocks), np.zeros(len(rig.channels)))
    return dict(zip(rig.calibration.names, values.T, strict=True))


@pytest.mark.parametrize(("lag", "flow"), [(10, 1.5), (40, 1.5), (25, 0.12)])
def test_it_solves_its_equations_with_the_specimen_on_it(lag, flow):
    mass, frame, k, ku, c, beta = 41.6e3, 4.09e3, 981.2e3, 490.6e3, 94e3, 0.03 / (np.pi * 0.57)
    omega, forward, table = 2 * np.pi * TABLES[lag], 1 - 25 * (lag - 3) / 1000, 40e3

    def rates(time, state):
        u, q, force, x, v, y, vy, z, vz = state  # the table, the frame and the mass, all absolute
        du = (swing(time) - u) / 0.003
        lower, upper = k * (y - x + beta * (vy - v)), ku * (z - y) + (ku * beta + c) * (vz - vy)
        dq = (flow * np.tanh((25 * (u - x) + forward * du) / flow) - q) / 0.002
        dp = table * omega**2 * (q - v) - omega * force
        return (
            du,
            dq,
            dp,
            v,
            (force + lower) / table,
            vy,
            (upper - lower) / frame,
            vz,
            -upper / mass,
        )

    exact = solve_ivp(rates, (0, 4), np.zeros(9), "LSODA", TIME, rtol=1e-7, atol=1e-10).y
    changes = {"simulation.table.friction": 0, "simulation.table.flow_limit": flow}
    got = shake(changes | {"specimen.friction": 0}, swing(TIME), lag)
    assert got["table_disp_x"] == pytest.approx(exact[3], abs=1.5e-4)
    assert got["mass_disp_x"] == pytest.approx(exact[7] - exact[3], abs=4e-4)
    assert np.abs(exact[3] - swing(TIME)).max() > 1e-3


@pytest.mark.parametrize("lag", TABLES)
def test_a_slow_motion_comes_as_late_as_the_file_says(lag):
    ramp = 0.02 * np.maximum(TIME - 0.5, 0)
    got = shake(
        {"simulation.table.friction": 0, "specimen.mass": 1, "specimen.frame_mass": 1}, ramp, lag
    )
    assert (ramp[-1] - got["table_disp_x"][-1]) / 0.02 == pytest.approx(lag / 1000, abs=5e-4)


def test_friction_holds_it_until_the_oil_pushes_hard_enough():
    # At rest the force is M·ω·25·(u − x).
    slack = 2e3 / (40e3 * 2 * np.pi * 12 * 25)
    assert np.abs(shake({}, swing(TIME, 0.25, 0.9 * slack))["table_disp_x"]).max() < 1e-7
    assert np.abs(shake({}, swing(TIME, 0.25, 3 * slack))["table_disp_x"]).max() > slack


def test_it_meets_its_end_stops():
    got = shake({"simulation.table.stroke": "20 mm"}, swing(TIME))["table_disp_x"]
    assert (got.min(), got.max()) == pytest.approx((-0.02, 0.02), abs=2e-4)


@pytest.mark.parametrize(
    ("fault", "x", "y"),
    [
        (None, 1, 0),
        ({"kind": "table-gain", "value": -2}, -2, 0),
        ({"kind": "table-dead"}, 0, 0),
        ({"kind": "table-crossed"}, 0, 1),
    ],
)
def test_a_perfect_table_and_its_faults(fault, x, y):
    got = shake({"simulation.table": None}, swing(TIME), faults=[fault] if fault else [])
    assert got["table_disp_x"] == pytest.approx(x * swing(TIME), abs=1e-6)
    assert got["table_disp_y"] == pytest.approx(y * swing(TIME), abs=1e-6)
    steady = -((2 * np.pi * 0.75) ** 2) * swing(TIME - 0.001)
    assert got["table_ref_x"][1100:] == pytest.approx(x * steady[1100:], abs=1e-4)


def test_without_its_permit_it_brakes_and_holds():
    got = shake({}, swing(TIME), permit_until=2000)["table_disp_x"]
    assert abs(got[2000] - got[1999]) * 1000 > 0.1
    assert np.ptp(got[3000:]) < 1e-3 < abs(got[-1])
