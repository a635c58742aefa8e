"""Search the recorded runs, and open one."""

import re
from urllib.parse import quote

import streamlit as st

from acvd.home import RUNS
from dashboard.gateway.context import current
from dashboard.views.runs.catalogue import Entry, list_runs
from dashboard.views.runs.detail import show_run
from dashboard.views.text import errors_shown, literal, missing_folder

_LISTED = 100
_MARKS = {"completed": "✓", "recorded": "✓", "fault": "■", "damaged": "■"}


def render() -> None:
    data = current().settings.data
    if not data.is_dir():
        missing_folder(data, "no run can be opened")
        return
    entries = list_runs(data / RUNS)
    if not entries:
        st.info(literal(f"There are no runs in {data / RUNS} yet. Start one under Experiment."))
        return
    listing, detail = st.columns([1, 3.2], gap="medium")
    with listing:
        chosen = _choose(entries)
    if chosen:
        with detail, errors_shown():
            show_run(data / RUNS, chosen, entries)


def _choose(entries: list[Entry]) -> Entry | None:
    """The address names the open run, so that a reload or a colleague opens the same one."""
    query = st.text_input(
        "Search",
        placeholder="Search names, dates, outcomes, notes",
        icon=":material/search:",
        label_visibility="collapsed",
        key="runs.search",
    )
    found = {entry.name: entry for entry in entries if entry.matches(query)}
    if not found:
        st.caption(f"None of the {len(entries)} runs matches.")
        return None
    wanted = st.query_params.get("run")
    if wanted and not query and wanted not in found:
        st.warning(literal(f"There is no run {wanted} here, so the newest is shown."))
    names = [name for i, name in enumerate(found) if i < _LISTED or name == wanted]
    st.session_state["runs.open"] = wanted if wanted in found else names[0]
    with st.container(height=560, border=False, key="run-list"):
        name = st.radio(
            "Runs",
            names,
            format_func=lambda name: _label(found[name]),
            captions=[_caption(found[name]) for name in names],
            label_visibility="collapsed",
            key="runs.open",
            on_change=lambda: st.query_params.update(run=st.session_state["runs.open"]),
        )
    if wanted != name:
        st.query_params["run"] = name
    st.caption(f"{len(names)} of {len(entries)} runs")
    return found[name]


def _label(entry: Entry) -> str:
    """Streamlit knows an option only by its label, and titles repeat. So the label also holds
    the folder, as a Markdown link definition, which is not drawn."""
    return f"{literal(entry.title)}\n\n[run]: /{quote(entry.name)}"


def _caption(entry: Entry) -> str:
    outcome = f"{_MARKS.get(entry.outcome, '▲')} {entry.outcome}"
    label = re.sub(r"^\d{8}-\d{6}-", "", entry.name)  # the service's names begin with the time
    parts = (entry.created[:16], label, outcome, "simulated" * entry.simulated)
    return literal(" · ".join(filter(None, parts)))
