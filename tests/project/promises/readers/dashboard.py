"""The dashboard's addresses."""

from starlette.routing import Mount, WebSocketRoute

from dashboard.app import _PAGES
from dashboard.gateway.downloads import FORMATS
from dashboard.gateway.routes import routes


def promises():
    for route in routes():
        if isinstance(route, Mount | WebSocketRoute):
            yield f"{route.path}: {'files' if isinstance(route, Mount) else 'WebSocket'}"
        else:
            yield from (f"{route.path}: {method}" for method in route.methods)
    yield from (f"page: {title.lower()}" for title in _PAGES)
    yield from (f"/acvd/download: as={suffix}" for suffix in FORMATS)
