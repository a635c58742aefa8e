"""Public names that are imported at their first use, so that commands start quickly."""

import ast
import importlib
from collections.abc import Callable
from pathlib import Path
from typing import Any


def attach(file: str) -> tuple[Callable[[str], Any], Callable[[], list[str]], list[str]]:
    """A package's ``__getattr__``, ``__dir__`` and ``__all__``.

    The names are those that its ``__init__.py`` imports under ``if TYPE_CHECKING``, which is
    also where editors look for them.
    """
    tree = ast.parse(Path(file).read_bytes())
    blocks = [node for node in tree.body if isinstance(node, ast.If)]
    imports = [node for block in blocks for node in block.body if isinstance(node, ast.ImportFrom)]
    homes = {alias.name: str(node.module) for node in imports for alias in node.names}

    def get(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {Path(file).parent.name!r} has no attribute {name!r}")
        if homes[name] == "acvd":
            return importlib.import_module(f"acvd.{name}")
        return getattr(importlib.import_module(homes[name]), name)

    return get, lambda: sorted(homes), sorted(homes)
