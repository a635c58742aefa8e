"""Showing text that came from users, files or the broker as nothing but text."""

import contextlib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from pathlib import Path

import streamlit as st

from daq.errors import InputError

_UNITS = {"m": (1e3, "mm"), "N": (1e-3, "kN"), "Pa": (1e-6, "MPa"), "m/s^2": (1.0, "m/s²")}


def literal(text: str) -> str:
    """For anything that Streamlit reads as Markdown: labels, captions and alerts."""
    # Escapes stop the parser. Links, emoji and icons are found afterwards, in the parsed text,
    # so an invisible word joiner breaks those up.
    joined = re.sub(
        r"([:@](?=[\w/+-])|www|-(?=[->])|[<>~](?=[-=]))", "\\1\u2060", " ".join(text.split())
    )
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", joined)


@contextlib.contextmanager
def errors_shown() -> Iterator[None]:
    """Bad input, or a file that cannot be read, ends this part of the page with its message."""
    try:
        yield
    except (InputError, OSError) as error:
        st.error(literal(str(error)), icon=":material/error:")


def shown_unit(unit: str) -> tuple[float, str]:
    """The factor from SI, and the name of the unit shown."""
    return _UNITS.get(unit, (1.0, unit))


def amount(value: float | None, unit: str) -> str:
    if value is None:
        return "–"
    factor, name = shown_unit(unit)
    return f"{float(f'{value * factor:.3g}'):g} {name}".strip()


def table(
    columns: Sequence[str],
    rows: Iterable[Sequence[str]],
    caption: str = "",
    tones: Mapping[int, str] | None = None,
) -> None:
    """``tones`` colours rows, by number: "good", "warn" or "bad". Their words must say so too."""

    def cells(row: Sequence[str], tag: str) -> str:
        return "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in row)

    head = f"<caption>{escape(caption)}</caption>" * bool(caption)
    head += f"<tr>{cells(columns, 'th')}</tr>" * bool(columns)
    body = "".join(
        f'<tr class="{(tones or {}).get(number, "")}">{cells(row, "td")}</tr>'
        for number, row in enumerate(rows)
    )
    st.html(f'<div class="acvd-table"><table>{head}{body}</table></div>')


def missing_folder(folder: Path, lost: str) -> None:
    st.warning(
        literal(f"The dashboard cannot see the service's data folder at {folder}, so {lost}.")
        + " Share that folder with this PC, and name it in `acvd dashboard --data`."
        " Live monitoring and commands work without it.",
        icon=":material/folder_off:",
    )
