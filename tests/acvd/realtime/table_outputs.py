"""A modelled table on the emulator, driven by position in x and by acceleration in y."""

import numpy as np

from tests.acvd.service.faults.lab import BRISK

GAINS = np.array([0.05, 0.980665])  # m and m/s² a volt
SETTINGS = BRISK | {
    "simulation.table": {"lag": "25 ms"},
    "axes.x.drive.gain": "50 mm/V",
    "device.drive_buffer": 2,
    "table.ramp": 0.5,
    "sensors.laser.max_offset": None,  # the mass may still be swinging from the test before
    "sensors.servo.max_offset": None,
}


def write_cosine(path, frequency, amplitude, seconds):
    time = np.arange(round(seconds * 200) + 1) / 200
    rows = np.c_[time, amplitude * np.cos(2 * np.pi * frequency * time)]
    np.savetxt(path, rows, "%.7f", ",", header="time [s],accel [m/s^2]", comments="")
    return path


def commanded(trace):
    """The position, velocity and acceleration that both outputs asked for, and the permit."""
    volts, permit = trace.read()
    first, second = (volts * GAINS).T
    velocity = np.c_[np.diff(first, prepend=0) * 1000, np.cumsum(second) / 1000]
    place = np.c_[first, np.cumsum(velocity[:, 1]) / 1000]
    return place, velocity, np.diff(velocity, axis=0, prepend=0) * 1000, permit


def assert_left_at_rest(trace):
    place, velocity, accel, permit = commanded(trace)
    assert np.abs(velocity[-100:]).max() < 1e-3 and np.abs(place[-1]).max() < 1e-3
    assert np.abs(np.diff(accel, axis=0)).max() < 0.05
    assert permit[np.abs(velocity).max(axis=1) > 1e-3].all() and not permit[-1]
