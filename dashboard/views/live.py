"""The Live page. The browser draws it from the gateway's feed: see static/live."""

from dashboard.views.elements import element


def render() -> None:
    element("live")
