"""The one way in which hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
_F = TypeVar("_F", bound=Callable[..., Any])


def kernel(function: _F) -> _F:
    """Compile a function that allocates nothing: its caller passes every array in.

    Reference counting is off, since it would cost more than the arithmetic. So is fast-math,
    so that every machine rounds alike and recordings replay exactly.
    """
    options = {"cache": True, "nogil": True, "error_model": "numpy", "_nrt": False}
    return cast(_F, numba.njit(**options)(function))
