"""Loaded into the service's processes, for the faults that a test cannot cause from outside."""

import os
import sys
import time

_FLAGS = os.environ["FAULT_FLAGS"]
_time, _fsync = time.time, os.fsync


def _flagged(name):
    return os.access(f"{_FLAGS}/{name}", os.F_OK)


def _stepped_time():
    # gRPC hands this clock's reading to its C core, whose own clock cannot be stepped from here.
    for_grpc = sys._getframe(1).f_globals.get("__name__", "").startswith("grpc")
    return _time() - 86400 * (_flagged("clock-behind") and not for_grpc)


def _slow_fsync(file):
    while _flagged("slow-disk"):
        time.sleep(0.02)
    _fsync(file)


time.time, os.fsync = _stepped_time, _slow_fsync

while "acvd.service.preparer" in sys.orig_argv and _flagged("slow-preparer"):
    time.sleep(0.02)
