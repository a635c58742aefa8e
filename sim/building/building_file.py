"""Building files, and the built-in buildings."""

import warnings
from os import PathLike
from pathlib import Path
from typing import Literal

from daq.errors import InputError, InputWarning
from daq.public import public
from daq.readers.decoding import read_text
from daq.settings import suggestion, validate
from daq.toml import parse_toml
from sim.building.builtin import BUILT_IN
from sim.building.description import Description
from sim.building.model import Building

FORMAT = 1
_USUAL_PERIODS = (0.05, 20.0)  # s


class _File(Description):
    format: Literal[1]


@public
def load_building(source: str | PathLike[str] = "tower30") -> Building:
    """Load a building. A first period that suggests wrong units is an InputWarning.

    Args:
        source (default 'tower30'): "tower30", "steel20" or a building file.

    Returns:
        The building.

    Raises:
        InputError: The file cannot be read, or a value is wrong. The message names the key.
    """
    if isinstance(source, str) and source in BUILT_IN:
        return BUILT_IN[source]()
    path = Path(source)
    if not path.exists():
        raise InputError(
            f"{path}: no such building file; the built-in buildings are {', '.join(BUILT_IN)}"
            + suggestion(str(source), BUILT_IN)
        )
    data = parse_toml(read_text(path), str(path), FORMAT)
    building = validate(_File, data, str(path)).building(path.name)
    if not _USUAL_PERIODS[0] <= building.period <= _USUAL_PERIODS[1]:
        message = (
            f"{path}: the first period is {building.period:.3g} s; bare numbers are kg and N/m"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    return building
