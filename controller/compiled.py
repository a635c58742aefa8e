"""The one way in which hot loops are compiled.

numba is imported at the first call of any kernel. It takes over 100 MB, which the service
and most commands do not need, though they import these modules for their types.

With NUMBA_DISABLE_JIT=1 kernels run as plain Python, and must give the same results. So records
come from ``record_type``, no Python number is divided by zero, the functions of ``math`` stay
within their domains, and a float32 is widened before it meets a Python float.
"""

import contextlib
import inspect
import zlib
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from types import ModuleType
from typing import Any, TypeVar, cast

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
    return cast(_F, _Kernel(function, inline=False))


def inlined(function: _F) -> _F:
    """A kernel for an inner loop, where passing its arrays would cost as much as its work."""
    return cast(_F, _Kernel(function, inline=True))


def record_type(fields: Sequence[str]) -> np.dtype[np.void]:
    """Named floats, which a kernel reads and sets as attributes, whether compiled or not."""
    if taken := [name for name in fields if hasattr(np.record, name)]:
        raise ValueError(f"NumPy's own attributes would hide the fields {taken}")
    return np.dtype((np.record, [(name, np.float64) for name in fields]))


class _Kernel:
    def __init__(self, function: Any, inline: bool) -> None:
        self.function, self._inline = function, inline
        self.checksum = _checksum(inspect.getmodule(function))

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._dispatcher(*arguments, **keywords)

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another."""
        return self._dispatcher._numba_type_

    @cached_property
    def _dispatcher(self) -> Any:
        import numba

        if numba.config.DISABLE_JIT:
            return np.errstate(all="ignore")(self.function)  # as silent as compiled code
        options = {"nogil": True, "error_model": "numpy", "_nrt": False}
        dispatcher = numba.njit(**options, forceinline=self._inline)(self.function)
        with contextlib.suppress(RuntimeError):  # no folder can be written: compile every time
            dispatcher.enable_caching()
            # numba would notice a change to this file only, and keep running a callee's old code.
            sources = sorted({reached.checksum for reached in self._reach(set())})
            dispatcher._cache._cache_file._source_stamp = tuple(sources)
        return dispatcher

    def _reach(self, found: set["_Kernel"]) -> set["_Kernel"]:
        """This kernel and all that it calls, by their own names or through a module's."""
        found.add(self)
        names, scope = self.function.__code__.co_names, self.function.__globals__
        modules = [vars(m) for name in names if isinstance(m := scope.get(name), ModuleType)]
        for value in (space.get(name) for space in (scope, *modules) for name in names):
            if isinstance(value, _Kernel) and value not in found:
                value._reach(found)
        return found


@cache
def _checksum(module: ModuleType) -> int:
    return zlib.crc32(inspect.getsource(module).encode())
