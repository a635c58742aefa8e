"""Motion and log files, recognised by their content."""

from daq.readers.choose import read_file
from daq.readers.model import Channel, DataFile

__all__ = ["Channel", "DataFile", "read_file"]
