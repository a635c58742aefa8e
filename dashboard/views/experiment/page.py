"""Choose an experiment, see what it would do, and start it."""

from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from acvd.experiments.findings import Findings
from acvd.home import MOTIONS
from acvd.rig.model import Rig
from acvd.tables import Table
from dashboard import worker
from dashboard.gateway.context import current
from dashboard.views import session
from dashboard.views.elements import element
from dashboard.views.experiment import forms, prediction
from dashboard.views.experiment.library import list_files
from dashboard.views.experiment.preview import Step, drive_signal, in_page_words, preview
from dashboard.views.experiment.upload import choose_uploaded, uploader
from dashboard.views.stamps import Stamps, stamps
from dashboard.views.tables import show_table
from dashboard.views.text import errors_shown, literal, missing_folder


def render() -> None:
    if (rig := session.described_rig()) is None:
        return
    folder = current().settings.data / MOTIONS
    files = list_files(folder)
    inputs, results = st.columns([1, 2.6], gap="large")
    with inputs:
        arguments = _ask(rig, folder, files)
    with results:
        launcher, body = st.container(), st.container()
        plan = None
        if arguments is None:
            body.info("Choose or upload a file, to see it with the peaks that it would cause.")
        else:
            with body, errors_shown():
                plan = _show(arguments, rig, folder, files)
        with launcher:
            element("launcher", {"rig": session.rig_name(), "plan": plan})


def _ask(rig: Rig, folder: Path, files: list[str]) -> dict[str, Any] | None:
    choose_uploaded()
    st.session_state.setdefault(forms.key("kind"), "earthquake")
    kind = st.segmented_control(
        "Experiment",
        list(forms.FORMS),
        format_func=str.title,
        required=True,
        label_visibility="collapsed",
        width="stretch",
        key=forms.key("kind"),
        persist_state="session",
    )
    if kind in ("earthquake", "plan"):
        if folder.parent.is_dir():
            uploader(folder, rig)
        else:
            missing_folder(folder.parent, "no motion can be chosen or uploaded")
    own = forms.FORMS[kind or "earthquake"](rig, files)
    common = forms.common(rig, session.rig_view().status, kind == "plan")
    if own is None:
        return None
    return {key: v for key, v in ({"kind": kind} | own | common).items() if v is not None}


@st.cache_data(max_entries=20, show_spinner="Simulating it")
def _preview(
    arguments: dict[str, Any], rig: str, folder: Path, version: Stamps
) -> tuple[list[Step], Findings]:
    return worker.compute(preview, arguments, rig, folder)[0]


def _show(arguments: dict[str, Any], rig: Rig, folder: Path, files: list[str]) -> dict[str, Any]:
    """Returns what the start button needs."""
    used = files if arguments["kind"] == "plan" else {*arguments.get("motions", ())} & {*files}
    steps, findings = _preview(arguments, rig.text, folder, stamps(folder, used))
    request = arguments | {"signal": findings.signal, "warnings": findings.warnings_hash}
    for show, texts, icon in (
        (st.error, findings.refusals, "block"),
        (st.warning, [] if findings.refusals else findings.warnings, "warning"),
        (st.info, findings.notes, "info"),
    ):
        if texts:
            lines = (f"- {literal(in_page_words(text))}" for text in texts)
            show("\n".join(lines), icon=f":material/{icon}:")
    number = _choose_step(steps) if len(steps) > 1 else 0
    prediction.show_charts(steps[number], rig)
    prediction.show_peaks(steps[number], rig)
    with st.container(horizontal=True, vertical_alignment="center"):
        for axis in steps[number].histories:
            make = partial(_drive, arguments, findings.signal, rig.text, folder, number, axis)
            st.download_button(
                literal(f"Drive signal in {axis.upper()}"),
                make,
                f"drive-{axis}.csv",
                key=f"experiment.drive.{axis}",
                on_click="ignore",
                icon=":material/download:",
            )
        st.caption(f"Signal {findings.signal}")
    title = steps[0].title if len(steps) == 1 else f"the {len(steps)} steps of {arguments['file']}"
    summary = f"{title} ({sum(step.rest + step.duration for step in steps):.0f} s)"
    counts = {"warnings": len(findings.warnings), "refusals": len(findings.refusals)}
    return {"request": request, "summary": summary, **counts}


def _drive(*arguments: Any) -> bytes:
    return worker.compute(drive_signal, *arguments)[0]


def _choose_step(steps: list[Step]) -> int:
    rows = [
        (str(number), step.title, f"{step.rest:g} s", f"{step.duration:.0f} s")
        for number, step in enumerate(steps, 1)
    ]
    show_table(Table(["Step", "Experiment", "Rest before", "Lasts"], rows))
    return st.selectbox(
        "Step shown", range(len(steps)), format_func=lambda i: f"{i + 1}: {steps[i].title}"
    )
