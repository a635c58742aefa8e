"""The addresses that are served beside Streamlit's own."""

import mimetypes
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import BaseRoute, Mount, Route, WebSocketRoute
from starlette.staticfiles import StaticFiles

from daq.errors import InputError
from dashboard.gateway.command_request import execute
from dashboard.gateway.context import current
from dashboard.gateway.downloads import download
from dashboard.gateway.feed import feed

_STATIC = Path(__file__).resolve().parents[1] / "static"
_PAGES = ("", "experiment", "runs", "rig", "design")
_LARGEST = 65_536  # bytes in a request
# The bar is loaded with the page itself, so that Stop works before any Streamlit script has run.
_BAR = '<script type="module" src="./acvd/static/shell/start.js"></script>'
_HEADERS = {"Cache-Control": "no-cache", "Content-Security-Policy": "frame-ancestors 'self'"}


class _Login(BaseModel):
    name: str = ""
    secret: str = ""
    rig: str = ""
    key: str | None = None
    token: str | None = None


class _Assets(StaticFiles):
    def file_response(self, *arguments: Any, **options: Any) -> Response:
        response = super().file_response(*arguments, **options)
        response.headers["Cache-Control"] = "no-cache"  # an upgrade must not mix two versions
        return response


def routes() -> list[BaseRoute]:
    mimetypes.add_type("text/javascript", ".js")  # the Windows registry may say text/plain
    index = files("streamlit").joinpath("static/index.html").read_text(encoding="utf-8")
    index = index.replace("<script", _BAR + "<script", 1)

    async def page(_: Request) -> Response:
        return HTMLResponse(index, headers=_HEADERS)

    return [
        *(Route(f"/{path}", page) for path in _PAGES),
        WebSocketRoute("/acvd/feed", feed),
        Route("/acvd/command", _command, methods=["POST"]),
        Route("/acvd/login", _login, methods=["POST"]),
        Route("/acvd/logout", _logout, methods=["POST"]),
        Route("/acvd/download", download),
        Mount("/acvd/static", _Assets(directory=_STATIC)),
    ]


async def _body(request: Request) -> bytes:
    """Empty unless it is small JSON, which another site's page is not allowed to send."""
    body = b""
    if request.headers.get("content-type") == "application/json":
        async for piece in request.stream():
            if len(body := body + piece) > _LARGEST:
                return b""
    return body


async def _command(request: Request) -> Response:
    return JSONResponse(await execute(await _body(request)))


async def _login(request: Request) -> Response:
    """By a token that is still good, by the launch's key, or by name and secret."""
    logins, address = current().logins, request.client.host if request.client else ""
    try:
        given = _Login.model_validate_json(await _body(request))
        if given.token is not None:
            token = given.token
        elif given.key is not None:
            token = logins.enter(given.key)
        else:
            token = await logins.log_in(given.name, given.secret, given.rig, address)
    except ValidationError:
        return JSONResponse({"message": "The request is malformed."}, 400)
    except InputError as error:
        return JSONResponse({"message": str(error)})
    if operator := logins.operator(token):
        return JSONResponse({"token": token, "name": operator.name})
    return JSONResponse({"message": "Your login has ended: log in again."})


async def _logout(request: Request) -> Response:
    try:
        current().logins.log_out(_Login.model_validate_json(await _body(request)).token or "")
    except ValidationError:
        return JSONResponse({"message": "The request is malformed."}, 400)
    return JSONResponse({})
