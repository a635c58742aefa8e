"""The keys of the files that users write."""

import acvd
from acvd.experiments import plan, requests
from acvd.importing.channel_map import ChannelMap
from sim.building import building_file, damper_file
from tests.project.promises.readers.schemas import accepted


def promises():
    rig = accepted("rig", type(acvd.load_rig()))
    yield from (line for line in rig if not line.startswith("rig: text "))  # the file itself
    yield from accepted("plan", plan._File)
    for kind, step in requests._KINDS.items():
        if kind != "plan":
            yield from accepted(f"plan.step[] of {kind}", step)
    yield from accepted("channel map", ChannelMap)
    yield from accepted("building", building_file._File)
    yield from accepted("damper", damper_file._File)
