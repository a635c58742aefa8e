"""Readings of a run, kept until its files change."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import streamlit as st

from daq.recording.folder import MANIFEST, NOTES, RIG, SAMPLES
from dashboard import worker
from dashboard.views.stamps import Stamps, stamps

_T = TypeVar("_T")


def read(function: Callable[..., _T], folder: Path, *arguments: Any) -> _T:
    version = stamps(folder, (MANIFEST, SAMPLES, RIG, NOTES))
    return cast(_T, _read(function, function.__name__, folder, arguments, version))


@st.cache_data(max_entries=24, show_spinner="Reading the run")
def _read(
    _function: Callable[..., Any], name: str, folder: Path, arguments: Any, version: Stamps
) -> Any:
    return worker.compute(_function, folder, *arguments)[0]
