"""Asking the operating system to run the control process first, where it allows that."""

import contextlib
import os
import sys

import psutil


def set_urgent(urgent: bool) -> None:
    """A simulated clock that runs flat out must not be urgent, or it would starve the rest."""
    with contextlib.suppress(OSError, psutil.Error):
        if sys.platform == "win32":
            level = psutil.HIGH_PRIORITY_CLASS if urgent else psutil.NORMAL_PRIORITY_CLASS
            psutil.Process().nice(level)
        elif sys.platform == "linux":
            # Every thread, since any of them may hold the interpreter's lock.
            policy, level = (os.SCHED_RR, 10) if urgent else (os.SCHED_OTHER, 0)
            for thread in psutil.Process().threads():
                try:
                    os.sched_setscheduler(thread.id, policy, os.sched_param(level))
                except OSError:
                    os.setpriority(os.PRIO_PROCESS, thread.id, -15 if urgent else 0)
