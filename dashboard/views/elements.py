"""Placing the custom elements of static/ in a page."""

from typing import Any

import streamlit as st

_MOUNT = """
export default function ({ parentElement, data, setStateValue }) {
  import(new URL("/acvd/static/shell/start.js", location.href));
  let element = parentElement.querySelector(data.tag);
  if (!element) {
    element = parentElement.appendChild(document.createElement(data.tag));
    element.addEventListener("acvd-value", (event) => element.reply(event.detail));
  }
  element.reply = (value) => setStateValue("value", value);
  element.dataset.json = JSON.stringify(data.values);
}
"""
_component = st.components.v2.component("acvd_element", js=_MOUNT, isolate_styles=False)


def element(name: str, values: Any = None) -> Any:
    """Show ``<acvd-name>``. Returns what it last sent to Python, if anything."""
    data = {"tag": f"acvd-{name}", "values": values}
    return _component(key=name, data=data, on_value_change=lambda: None).get("value")
