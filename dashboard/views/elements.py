"""Placing the custom elements of static/ in a page."""

from pathlib import Path
from typing import Any

import streamlit as st

_MOUNT = (Path(__file__).parents[1] / "static/shell/mount.js").read_text(encoding="utf-8")
_component = st.components.v2.component("acvd_element", js=_MOUNT, isolate_styles=False)


def element(name: str, values: Any = None) -> Any:
    """Show ``<acvd-name>``. Returns what it last sent to Python, if anything."""
    data = {"tag": f"acvd-{name}", "values": values}
    return _component(key=name, data=data, on_value_change=lambda: None).get("value")
