"""The page: choose a method, edit its inputs, and see the design."""

import json
from html import escape
from typing import Any, Literal

import streamlit as st

from acvd.design.catalogue import METHODS, Method
from acvd.design.files import design_damper_text, design_rig_text
from acvd.design.forms.tables import document, tables
from acvd.design.plots.figure import charts
from daq.errors import InputError, with_words
from dashboard.design.charts import show_charts
from dashboard.design.form import show_form
from dashboard.views.tables import show_side_by_side


def _note(method: Method, kind: Literal["warning", "error"], message: str) -> None:
    text = escape(with_words(message, {f.name: f"“{f.about.label}”" for f in method.fields}))
    st.html(f'<div role="alert" class="design-note {kind}"><b>{kind.title()}:</b> {text}</div>')


def _downloads(method: Method, result: Any) -> None:
    files = [("JSON", f"{method.name}.json", json.dumps(document(result), indent=2))]
    if "rig" in method.files:
        try:
            files.append(("Rig file", "rig.toml", design_rig_text(result)))
        except InputError as error:
            _note(method, "warning", str(error))
    if "damper" in method.files:
        files.append(("Damper file", "damper.toml", design_damper_text(result)))
    with st.container(horizontal=True):
        for label, name, text in files:
            st.download_button(label, text, name, on_click="ignore", icon=":material/download:")


def _choose() -> Method:
    names = list(METHODS)
    st.session_state.setdefault("design.choice", st.session_state.get("design.chosen", names[0]))
    name = st.segmented_control(
        "Method",
        names,
        format_func=lambda name: METHODS[name].title,
        key="design.choice",
        required=True,
        label_visibility="collapsed",
    )
    st.session_state["design.chosen"] = name
    return METHODS[name or names[0]]


def render() -> None:
    method = _choose()
    st.caption(f"{method.summary} After {method.source}.")
    inputs, results = st.columns([1, 2.2], gap="medium")
    with inputs:
        typed = show_form(method)
    with results:
        # A fixed place for notes, so that one appearing does not rebuild the charts below it.
        notes = st.container()
        try:
            result = method.compute(typed)
        except InputError as error:
            with notes:
                _note(method, "error", str(error))
            return
        with notes:
            for message in result.warnings:
                _note(method, "warning", message)
        drawn = charts(result)
        show_charts(drawn[:2], f"design.{method.name}.first")
        # Drawing takes most of an update's time, so the lesser charts wait to be asked for.
        with st.container():
            if drawn[2:] and st.toggle("More charts", key=f"design.{method.name}.all"):
                show_charts(drawn[2:], f"design.{method.name}.more")
        show_side_by_side(tables(result, method.title))
    with inputs:
        _downloads(method, result)
        st.caption("The same design as a command:")
        st.code(method.command_line(typed), language=None)
