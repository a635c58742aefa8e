"""Uploading motions and plans."""

from pathlib import Path

import streamlit as st

from acvd.rig.model import Rig
from daq.errors import InputError
from dashboard import worker
from dashboard.views import session
from dashboard.views.experiment import forms
from dashboard.views.experiment.library import is_plan, store
from dashboard.views.text import literal

_ROUND, _OUTCOME, _CHOICES = "upload.round", "upload.outcome", "upload.choices"


def choose_uploaded() -> None:
    """Call this before any input is drawn: after that, Streamlit lets nothing change it."""
    st.session_state.update(st.session_state.pop(_CHOICES, {}))


def uploader(folder: Path, rig: Rig) -> None:
    """What is uploaded is also chosen: motions for the axes in order, or the plan."""
    if session.writer("upload a file") is None:
        return
    files = st.file_uploader(
        "Upload motions or a plan",
        accept_multiple_files=True,
        key=f"upload.{st.session_state.get(_ROUND, 0)}",
        label_visibility="collapsed",
    )
    for stored, text in st.session_state.get(_OUTCOME, ()):
        (st.caption if stored else st.error)(literal(text))
    if not files:
        return
    outcome, names = [], []
    with st.spinner("Reading"):
        for file in sorted(files, key=lambda file: file.name):
            try:
                names.append(worker.compute(store, folder, file.name, file.getvalue())[0])
                outcome.append((True, f"Saved as {names[-1]}"))
            except (InputError, OSError) as error:
                outcome.append((False, f"Not saved: {error}"))
    # A new key empties the uploader, which would otherwise hold the files in memory.
    choices = {_OUTCOME: outcome, _ROUND: st.session_state.get(_ROUND, 0) + 1}
    if motions := [name for name in names if not is_plan(name)]:
        for i, axis in enumerate(rig.axes):
            choices[forms.key(f"motion.{axis}")] = motions[i] if i < len(motions) else None
    if plans := [name for name in names if is_plan(name)]:
        choices |= {forms.key("kind"): "plan", forms.key("plan"): plans[0]}
    st.session_state[_CHOICES] = choices
    st.rerun()
