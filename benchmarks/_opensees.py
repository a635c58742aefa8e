"""The same shear building in OpenSeesPy, as a peer for the benchmark and the tests."""

import math
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import openseespy.opensees as ops

from daq.arrays import Floats
from sim.building.dampers import Tmd
from sim.building.model import Building
from sim.motions.motion import Motion


@dataclass(frozen=True)
class PeerResult:
    roof_disp: Floats  # from time zero
    cpu_seconds: float  # of the analysis alone


def run_opensees(
    building: Building,
    motion: Motion,
    tmds: tuple[Tmd, ...] = (),
    step: float = 0.01,
    algorithm: tuple[str, ...] = ("Newton",),
) -> PeerResult:
    """Newmark's average acceleration, in one call so that Python is not in its loop."""
    roof = _define(building, tmds)
    ops.timeSeries("Path", 1, "-dt", motion.dt, "-values", *motion.accel.tolist())
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("ProfileSPD")
    # Tangent damping makes the residual jump at a corner, so a step may end unconverged.
    ops.test("NormDispIncr", 1e-6, 10, 5)
    ops.algorithm(*algorithm)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "roof.bin"
        ops.logFile(str(Path(folder) / "log"), "-noEcho")
        ops.recorder("Node", "-binary", str(path), "-node", roof, "-dof", 1, "disp")
        start = time.process_time()
        status = ops.analyze(round(motion.duration / step), step)
        seconds = time.process_time() - start
        ops.wipe()
        rows = np.fromfile(path, dtype=[("disp", "<f8"), ("newline", "u1")])
    if status:
        raise RuntimeError(f"OpenSees stopped with status {status}")
    return PeerResult(np.append(0.0, rows["disp"]), seconds)


def _define(building: Building, tmds: tuple[Tmd, ...]) -> int:
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    roof = len(building.masses)
    for i, (mass, k) in enumerate(zip(building.masses, building.stiffnesses, strict=True), 1):
        ops.node(i, 0.0, "-mass", mass)
        if t := building.takeda:
            # The nearest material: the same skeleton and peak-oriented reloading, but no inner
            # loops, and unloading that softens with drift over cracking, not over yield, drift.
            qy = t.yield_shears[i - 1]
            qc, dy = t.crack_ratio * qy, qy / (t.yield_stiffness_ratio * k)
            points = [qc, qc / k, qy, dy, qy + t.post_yield_ratio * k * 99 * dy, 100 * dy]
            points += [-value for value in points]
            # This exponent gives it Takeda's unloading slope at yield.
            exponent = -math.log((qy + qc) / (k * dy + qc)) / math.log(k * dy / qc)
            ops.uniaxialMaterial("Hysteretic", i, *points, 1.0, 1.0, 0.0, 0.0, exponent)
        else:
            ops.uniaxialMaterial("Elastic", i, k)
        ops.element("zeroLength", i, i - 1, i, "-mat", i, "-dir", 1, "-doRayleigh", 1)
    for i, tmd in enumerate(tmds, roof + 1):
        ops.node(i, 0.0, "-mass", tmd.mass)
        ops.uniaxialMaterial("Elastic", i, tmd.stiffness, tmd.damping)
        ops.element("zeroLength", i, roof, i, "-mat", i, "-dir", 1)
    ops.rayleigh(0.0, building.damping_factor, 0.0, 0.0)
    return roof
