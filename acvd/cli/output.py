"""Results go to standard output; progress, warnings and errors to standard error."""

import json
import math
import re
from typing import Any

from rich import table as rich_table
from rich.console import Console
from rich.text import Text

from acvd.tables import Table
from daq.errors import with_words

# Markup is off so that file names and notes print as typed.
out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)

_NUMBER = re.compile(r"[-+~?\d.,e%± ]*|yes|no")
_STYLES = {"ok": "green", "warning": "yellow"}
# The running command's flags, by the Python parameter that each stands for.
FLAGS: dict[str, str] = {}


def with_flags(message: str, **others: str) -> str:
    """Messages name a parameter in backticks. Here it becomes this command's flag, if any."""
    return with_words(message, others | FLAGS)


def plain(value: Any) -> Any:
    """``value`` in JSON's own types. NaN and infinity, which JSON lacks, become null."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(document: Any) -> None:
    print(json.dumps(plain(document), indent=2))


def print_table(table: Table) -> None:
    """Columns of numbers are set to the right and never wrapped. An empty table prints nothing."""
    if not table.rows:
        return
    if table.title:
        out.print(table.title, style="bold", soft_wrap=True)
    gap = 1 if len(table.rows[0]) > 8 else 2  # so that a wide table fits 80 columns
    shown = rich_table.Table(
        box=None, header_style="dim", show_header=bool(table.columns), padding=(0, 0, 0, gap)
    )
    for number, column in enumerate(zip(*table.rows, strict=True)):
        heading = table.columns[number] if table.columns else ""
        if all(_NUMBER.fullmatch(text) for text in column):
            shown.add_column(heading, justify="right", min_width=max(map(len, column)))
        else:
            shown.add_column(heading, overflow="fold")
    for number, row in enumerate(table.rows):
        cells = (Text(text, _STYLES.get(text, "")) for text in row)
        shown.add_row(*cells, style="red" if number in table.flagged else None)
    out.print(shown)


def say(message: str) -> None:
    err.print(message, soft_wrap=True)


def warn(message: str) -> None:
    err.print(f"warning: {with_flags(message)}", style="yellow", soft_wrap=True)


def complain(message: str) -> None:
    err.print(f"error: {with_flags(message)}", style="red", soft_wrap=True)
