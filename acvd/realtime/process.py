"""The control process: ``python -m acvd.realtime.process``, started by the service."""

import gc
import os
import pickle
import signal
import sys
import traceback

from acvd.launch.child import parent_pipes
from acvd.realtime.backend import new_backend
from acvd.realtime.link import Link
from acvd.realtime.loop import Loop
from acvd.realtime.priority import set_urgent
from acvd.realtime.protocol import Failure, Launch, Quit
from acvd.rig.load import parse_rig
from acvd.rig.supervisor import build_supervisor
from daq.errors import DeviceError, InputError


def _control(launch: Launch, link: Link) -> None:
    rig = parse_rig(launch.rig, "the rig file")
    backend = new_backend(rig)
    # This first opening sets the outputs low and learns the true rate. Everything slow is then
    # done with the device closed, before its watchdog is armed again.
    try:
        device = backend.open()
    except DeviceError:
        if launch.device is None:
            raise
        device = launch.device
    finally:
        backend.close()
    device = launch.device or device
    supervisor = build_supervisor(rig, device.rate, device.simulated)
    supervisor.warm_up()
    loop = Loop(rig, launch, supervisor, backend, link)
    gc.collect()
    gc.freeze()
    sys.setswitchinterval(0.0002)
    set_urgent(True)
    link.send(device)
    loop.run()


def main() -> None:
    source, sink = parent_pipes()
    try:
        launch = pickle.load(source)
    except EOFError:
        return
    link = Link(source, sink)
    quit_order = (0, Quit("the control process was told to stop"))
    # On Windows, Ctrl-Break reaches every process of the console, whatever its group.
    for number in (signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGBREAK", signal.SIGTERM)):
        signal.signal(number, lambda *_: link.orders.append(quit_order))
    try:
        _control(launch, link)
    except (DeviceError, InputError) as error:
        link.send(Failure(str(error), isinstance(error, InputError)))
    except Exception as error:
        link.send(Failure(f"the control process failed: {error!r}"))
        traceback.print_exc()
    link.close()
    os._exit(0)  # a normal exit would wait for the lock that the reading thread holds


if __name__ == "__main__":
    main()
