"""A stop or alarms that an earlier service or command left behind, put to the operator."""

import sys

from acvd.cli.output import say, warn
from daq.errors import InputError


def review(rig: str, accept_warnings: bool, standing: list[str]) -> bool:
    """Raises unless they are accepted. True if that was by typing, which also arms the rig."""
    for text in standing:
        warn(text)
    if accept_warnings:
        return False
    if not (sys.stdin and sys.stdin.isatty()):
        raise InputError(
            f"nothing has moved: see that {rig} is safe despite the warnings above, "
            "then give --accept-warnings"
        )
    say(
        f"{rig} is about to be reset and to MOVE, despite the warnings above. "
        "Check that it is safe and that everyone is clear, then type: arm"
    )
    if sys.stdin.readline().strip().lower() != "arm":
        raise InputError("the rig was not armed, so nothing has moved")
    return True
