"""Whether the rig's broker can be reached, or its own can be started."""

import socket
import sys

import aiomqtt

from acvd.check.findings import Finding
from acvd.mqtt.connection import new_client, run_async
from acvd.rig.sections import Broker
from daq.errors import InputError


def check_broker(broker: Broker) -> Finding:
    address = f"{broker.host}:{broker.port}"
    if broker.embedded:
        if _is_free(broker.port):
            return Finding("ok", "broker", f"the service will start its own at {address}")
        text = (
            f"{address} is taken, so the service cannot start its own broker. Unless that is "
            "another acvd service, change broker.port, or set broker.embedded = false to use it"
        )
        return Finding("warning", "broker", text)
    try:
        run_async(_connect(broker))
    except InputError as error:
        return Finding("fail", "broker", str(error))
    except aiomqtt.MqttCodeError as error:
        return Finding("fail", "broker", f"the broker at {address} refused the login: {error}")
    except aiomqtt.MqttError as error:
        text = f"no broker answers at {address} ({error}): the dashboard would show nothing"
        return Finding("fail", "broker", text)
    return Finding("ok", "broker", f"connected to {address}")


def _is_free(port: int) -> bool:
    with socket.socket() as probe:
        if sys.platform != "win32":  # or a broker that has just closed would seem to hold it
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", port))
        except OSError:
            return False
    return True


async def _connect(broker: Broker) -> None:
    async with new_client(broker):
        pass
