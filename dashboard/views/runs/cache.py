"""Readings of a run, kept until its files change."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import streamlit as st

from daq.recording.folder import MANIFEST, NOTES, SAMPLES
from dashboard import worker
from dashboard.views.runs.catalogue import stamp

_T = TypeVar("_T")


def read(function: Callable[..., _T], folder: Path, *arguments: Any) -> _T:
    stamps = [stamp(folder / name) for name in (MANIFEST, SAMPLES, NOTES)]
    return cast(_T, _read(function, function.__name__, folder, arguments, stamps))


@st.cache_data(max_entries=24, show_spinner="Reading the run")
def _read(
    _function: Callable[..., Any], name: str, folder: Path, arguments: Any, stamps: object
) -> Any:
    return worker.compute(_function, folder, *arguments)[0]
