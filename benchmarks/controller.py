"""One control step, and the bare law on an hour of data beside plain NumPy."""

import time

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from acvd.rig.load import load_rig
from acvd.rig.model import Rig
from acvd.rig.supervisor import build_supervisor
from controller.damper import Damper, optimal_damping_ratio
from controller.discretise import first_order_hold
from controller.law.bare import BareLaw
from daq.arrays import Floats
from sim.rig.rig import SimulatedRig

DT, HOUR = 0.01, 3600


def shaking(seconds: float) -> Floats:
    noise = np.random.default_rng(1).standard_normal((round(seconds / DT), 2))
    band = signal.butter(2, (0.3, 1.0), "bandpass", fs=1 / DT, output="sos")
    return np.asarray(signal.sosfilt(band, noise, axis=0))


def step_times(rig: Rig) -> Floats:
    """From one sample's volts to the relays' states, through the Python interface."""
    plant, supervisor = SimulatedRig(rig.setup(), 1 / DT), build_supervisor(rig, 1 / DT, True)
    supervisor.warm_up()
    times = []
    for row in np.vstack([np.zeros((500, 2)), shaking(200)]):
        volts = plant.advance(row[None])
        began = time.perf_counter()
        supervisor.process(volts)
        relays = supervisor.relays
        times.append(time.perf_counter() - began)
        plant.write(relays)
    assert supervisor.healthy
    return np.array(times[500:])


def numpy_indices(damper: Damper, accel: Floats) -> Floats:
    """(window, mode) for the default settings, with every window advanced together."""
    lowpass = signal.cont2discrete(signal.butter(3, 2 * np.pi, analog=True), DT, "foh")
    windows = sliding_window_view(signal.lfilter(lowpass[0][0], lowpass[1], accel), 1001)[::100].T
    indices = []
    for mode, c in enumerate(damper.dampings):
        step = first_order_hold(*damper.state_space(mode), DT)
        state, total = np.zeros((4, windows.shape[1])), np.zeros(windows.shape[1])
        for i in range(1000):
            state = step @ np.vstack([state, windows[i : i + 2]])
            total += (state[2] - state[3]) ** 2 * (0.5 if i == 999 else 1)
        weight = (damper.damping_ratio(mode) / optimal_damping_ratio(0.05)) ** 0.3
        indices.append(weight * c * DT * total)
    return np.array(indices).T


def main() -> None:
    rig = load_rig()
    p50, p99 = np.percentile(step_times(rig), (50, 99)) * 1e6
    print(f"One step, 2 axes, {len(rig.channels)} channels and every check (target: 100 us):")
    print(f"  p50 {p50:.1f} us, p99 {p99:.1f} us: {p50 / 100:.2f}% of the period")

    accel, ours, plain = shaking(HOUR), np.inf, np.inf
    for _ in range(3):
        began = time.perf_counter()
        result = BareLaw(rig.dampers(), rig.law.settings(), DT).process(accel)
        middle = time.perf_counter()
        expected = [numpy_indices(d, a) for d, a in zip(rig.dampers(), accel.T, strict=True)]
        ours, plain = min(ours, middle - began), min(plain, time.perf_counter() - middle)
    difference = np.abs(result.indices[1:] / np.stack(expected, axis=1)[1:] - 1).max()
    print("The bare law on an hour of two axes, best of three (target: 3000 times real time):")
    print(f"  compiled {ours:.3f} s, {HOUR / ours:,.0f} times real time")
    print(f"  NumPy    {plain:.3f} s, {HOUR / plain:,.0f} times; indices within {difference:.1e}")


if __name__ == "__main__":
    main()
