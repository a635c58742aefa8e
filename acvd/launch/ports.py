"""Finding out whether a child process could listen on a port."""

import socket
import sys


def try_port(host: str, port: int) -> int:
    """The port, or for 0 a free one. Raises OSError if it cannot be bound."""
    with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
        if sys.platform != "win32":  # where this option would allow a port that is in use
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        probe.bind((host, port))
        return int(probe.getsockname()[1])
