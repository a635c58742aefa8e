"""Tables as escaped HTML: Markdown would interpret what a user has typed."""

from collections.abc import Container, Iterable, Sequence
from html import escape

import streamlit as st

from acvd.tables import Table


def show_table(table: Table, warned: Container[int] = ()) -> None:
    """Flagged rows are red, and ``warned`` ones amber. Their words must say so too."""
    st.html(f'<div class="acvd-table">{_html(table, warned)}</div>')


def show_side_by_side(tables: Iterable[Table]) -> None:
    """Small tables of numbers, each only as wide as it needs to be."""
    st.html(f'<div class="acvd-table side-by-side">{"".join(map(_html, tables))}</div>')


def _html(table: Table, warned: Container[int] = ()) -> str:
    parts = [f"<caption>{escape(table.title)}</caption>"] if table.title else []
    if table.columns:
        parts.append(f"<tr>{_cells(table.columns, 'th')}</tr>")
    for number, row in enumerate(table.rows):
        tone = "bad" if number in table.flagged else "warn" if number in warned else ""
        parts.append(f'<tr class="{tone}">{_cells(row, "td")}</tr>')
    return f"<table>{''.join(parts)}</table>"


def _cells(row: Sequence[str], tag: str) -> str:
    return "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in row)
