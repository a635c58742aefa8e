"""Tables and messages as escaped HTML: Markdown would interpret what a user has typed."""

from collections.abc import Sequence
from html import escape

import streamlit as st

from acvd.tables import Table

# Translucent greys and the text's own colour suit both themes.
STYLE = """<style>
.design-tables { display: flex; flex-wrap: wrap; gap: 1.2rem 2.5rem; align-items: flex-start; }
.design-tables table { border-collapse: collapse; font-size: .875rem; }
.design-tables caption { caption-side: top; text-align: left; font-weight: 600; color: inherit; }
.design-tables :is(td, th) {
  padding: .15rem .5rem; text-align: right; border-bottom: 1px solid #8884;
  font-variant-numeric: tabular-nums;
}
.design-tables th { font-weight: 400; opacity: .75; }
.design-tables :is(td, th):first-child { text-align: left; padding-left: 0; }
.design-tables .values td:last-child { text-align: left; opacity: .75; }
.design-note { padding: .5rem .8rem; border-radius: .4rem; overflow-wrap: anywhere; }
.design-note.warning { background: #e69f0026; border-left: 4px solid #e69f00; }
.design-note.error { background: #d5303026; border-left: 4px solid #d53030; }
</style>"""


def _row(cells: Sequence[str], tag: str) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def show_tables(tables: list[Table]) -> None:
    parts = (
        f'<table class="{"grid" if t.columns else "values"}"><caption>{escape(t.title)}</caption>'
        + (_row(t.columns, "th") if t.columns else "")
        + "".join(_row(row, "td") for row in t.rows)
        + "</table>"
        for t in tables
    )
    st.html(f'<div class="design-tables">{"".join(parts)}</div>')


def show_note(kind: str, message: str) -> None:
    """``kind`` is "warning" or "error"."""
    label = f"<b>{kind.capitalize()}:</b>"
    st.html(f'<div role="alert" class="design-note {kind}">{label} {escape(message)}</div>')
