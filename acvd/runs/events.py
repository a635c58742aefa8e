"""A recorded event in plain words."""

from collections.abc import Mapping
from typing import Any

_TEXTS = {
    "state": "{axis}: {state} ({cause})",
    "mode": "{axis}: mode {mode}",
    "fault": "fault: {cause}",
    "warning": "warning: {cause}",
    "cleared": "cleared: {key}",
    "zeroed": "the sensors were zeroed",
    "command": "{sender}: {command}: {message}",
    "rejected": "a command was ignored: {cause}",
    "note": "note from {sender}: {text}",
    "recording": "recorded {run}",
}
_PHASES = {
    "resting": "resting before the next experiment",
    "waiting": "waiting for the trigger",
    "playing": "the motion began",
    "ending": "the motion ended",
}


def describe(event: Mapping[str, Any]) -> str | None:
    """None for events that only replay needs."""
    if event["kind"] != "experiment":
        text = _TEXTS.get(event["kind"])
        return text and text.format_map(event)
    if event["phase"] != "ended":
        return _PHASES.get(event["phase"])
    outcome = {"completed": "was completed", "aborted": "was aborted"}.get(
        event["outcome"], "was ended by a fault"
    )
    return f"the experiment {outcome}" + (f": {event['cause']}" if event.get("cause") else "")
