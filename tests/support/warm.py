"""``python -m tests.support.warm LAW`` compiles the kernels that most tests need."""

import sys

from acvd.rig.load import load_rig, parse_rig
from acvd.rig.supervisor import build_supervisor
from acvd.service.demo_motions import demo_motions
from sim.rig.backend import SimulatedBackend

if __name__ == "__main__":
    law = sys.argv[1]
    rig = parse_rig(load_rig().text.replace('kind = "energy"', f'kind = "{law}"'), law)
    if law == "predictive":
        SimulatedBackend(rig.setup())
    build_supervisor(rig, 100.0, simulated=True).warm_up()
    if law == "energy":
        demo_motions()
