"""``acvd serve``"""

import logging
from pathlib import Path
from typing import Annotated

import typer

from acvd.cli.command import App
from acvd.cli.options import RigFile
from acvd.cli.output import say

app = App()

Data = Annotated[
    Path | None,
    typer.Option("--data", help="Folder for motions and runs.", show_default="~/acvd-data"),
]


def log_events() -> None:
    """Print the service's events, each with its time."""
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%H:%M:%S"))
    logger = logging.getLogger("acvd.service")
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)


@app.command()
def serve(rig: RigFile = None, data: Data = None) -> None:
    """Run the rig until stopped: control, record, publish and take commands."""
    from acvd.home import data_folder, secret_source
    from acvd.rig.load import load_rig
    from acvd.service.background import running

    loaded, folder = load_rig(rig), data_folder(data)
    log_events()
    with running(loaded, folder) as background:
        if background.wait_until_ready():
            device, broker = background.service.live.device, loaded.broker
            label = "SIMULATED: " if device.simulated else ""
            say(f"Serving {loaded.name} ({label}{device.description}, {device.rate:g} Hz)")
            say(f"  broker  {broker.host}:{broker.port}, topics acvd/{loaded.name}/#")
            say(f"  data    {folder}")
            say(f"  secret  {secret_source()} (operators log in with it)")
            say("Ctrl-C makes the rig safe and stops the service.")
            background.wait_until(lambda: False)
