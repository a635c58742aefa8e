"""A click in the browser, as a command."""

from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from acvd.mqtt.commands import LIFETIME, Command, Name
from dashboard.gateway.command_sender import Outcome
from dashboard.gateway.context import current


class CommandRequest(BaseModel):
    """``instance`` and ``uptime`` are the service's at the moment of the click, so a click
    that the network delays expires just as a command that the broker delays."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)
    id: str
    token: str | None = None
    rig: str
    instance: str = ""
    uptime: float = 0.0
    command: Name
    arguments: dict[str, Any] = {}


async def execute(payload: str | bytes) -> dict[str, Any]:
    context, id = current(), None
    try:
        request = CommandRequest.model_validate_json(payload)
        id = request.id
        if operator := context.logins.operator(request.token):
            fields = request.model_dump(exclude={"token", "uptime"})
            command = Command(**fields, sender=operator.name, expires=request.uptime + LIFETIME)
            known = context.hub.view(command.rig)
            outcome = Outcome(False, "not sent: there is no such rig")
            outcome = (
                await context.command_sender.deliver(command, operator.secret) if known else outcome
            )
        else:
            outcome = Outcome(False, "only an operator can give commands: log in first")
    except ValidationError:
        outcome = Outcome(False, "not sent: the command is malformed")
    return {"id": id, **vars(outcome)}
