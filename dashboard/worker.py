"""Heavy work runs in other processes, at low priority: the stop button shares this one."""

import contextlib
import multiprocessing
import os
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

import psutil

from daq.errors import InputError, InputWarning

_T = TypeVar("_T")
_WORKERS = 2  # so that a viewer's export does not hold up the operator's preview
_lock = threading.Lock()
_pool: ProcessPoolExecutor | None = None


def compute(function: Callable[..., _T], *arguments: Any) -> tuple[_T, list[str]]:
    """A module-level function's result, and the text of each InputWarning that it gave."""
    global _pool
    with _lock:
        if _pool is None:
            _pool = ProcessPoolExecutor(_WORKERS, multiprocessing.get_context("spawn"), _begin)
        pool = _pool
    try:
        return pool.submit(_call, function, arguments).result()
    except BrokenProcessPool:
        with _lock:
            _pool = None if _pool is pool else _pool
        raise InputError("the calculation's process died, perhaps for lack of memory") from None


def shut_down() -> None:
    for process in multiprocessing.active_children():
        process.kill()
    if _pool:
        _pool.shutdown(cancel_futures=True)


def _call(function: Callable[..., _T], arguments: tuple[Any, ...]) -> tuple[_T, list[str]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        result = function(*arguments)
    texts = (str(item.message) for item in caught if item.category is InputWarning)
    return result, list(dict.fromkeys(texts))


def _begin() -> None:
    with contextlib.suppress(psutil.Error):
        psutil.Process().nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 5))
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
