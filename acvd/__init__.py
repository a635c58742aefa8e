"""Run, record and validate shake-table tests of a semi-active tuned mass damper."""

from acvd import _siblings

_siblings.bind()

__version__ = "0.1.0"
