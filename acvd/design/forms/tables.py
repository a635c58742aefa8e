"""A result as readable tables or as JSON, from the annotations of its fields."""

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, get_origin

import numpy as np

from acvd.tables import Table
from daq.display import size_of


@dataclass(frozen=True)
class Shown:
    """Puts a field in the tables. The value is SI, and ``unit`` is the one it is shown in."""

    label: str
    unit: str = ""

    def text(self, value: object) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if not isinstance(value, int | float):
            return "-" if value is None else str(value)
        number = value / size_of(self.unit)
        return f"{number:.0f}" if 1e4 <= abs(number) < 1e9 else f"{number:.4g}"


def _shown(result: Any) -> Iterator[tuple[Shown, Any]]:
    for field in dataclasses.fields(result):
        hint: Any = field.type
        if get_origin(hint) is Annotated:
            yield hint.__metadata__[0], getattr(result, field.name)


def tables(result: Any, title: str) -> list[Table]:
    """Rows of label, value and unit; then a table for each part and each tuple of parts."""
    values: list[tuple[str, ...]] = []
    parts = []
    for shown, value in _shown(result):
        if dataclasses.is_dataclass(value):
            parts += tables(value, shown.label)
        elif isinstance(value, tuple):
            parts.append(_grid(shown.label, value))
        elif value is not None:
            values.append((shown.label, shown.text(value), shown.unit))
    return [Table((), values, title=title), *parts]


def _grid(title: str, items: tuple[Any, ...]) -> Table:
    """A row for each item, or a column for each if the rows would be too wide for a terminal."""
    header = tuple(f"{s.label} [{s.unit}]" if s.unit else s.label for s, _ in _shown(items[0]))
    rows = [tuple(shown.text(value) for shown, value in _shown(item)) for item in items]
    if len(header) > 7:
        header, *rows = zip(header, *rows, strict=True)
    return Table(header, rows, title=title)


def document(result: Any, curves: bool = False) -> Any:
    """The result in JSON's types and SI units. Arrays are left out unless ``curves``."""
    if dataclasses.is_dataclass(result):
        return {
            field.name: document(getattr(result, field.name), curves)
            for field in dataclasses.fields(result)
            if curves or field.name != "curves"
        }
    if isinstance(result, dict):
        return {key: document(value, curves) for key, value in result.items()}
    if isinstance(result, tuple | np.ndarray):
        return [document(item, curves) for item in result]
    if isinstance(result, np.generic):
        result = result.item()
    return None if isinstance(result, float) and not math.isfinite(result) else result
