"""Chooses an export's format by the file's extension."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from acvd.runs.export import arrow, mat, tdms
from acvd.runs.export.contents import Contents
from acvd.runs.run import RunLike, as_run
from daq.errors import InputError
from daq.output import new_file
from daq.public import public

_WRITERS = {
    ".csv": arrow.write_csv,
    ".parquet": arrow.write_parquet,
    ".tdms": tdms.write,
    ".mat": mat.write,
}
FORMATS = tuple(_WRITERS)


@public
def export_run(
    run: RunLike,
    path: str | PathLike[str],
    *,
    signals: Sequence[str] | None = None,
    overwrite: bool = False,
) -> None:
    """Write time, signals, modes and states in SI units, a row a sample.

    Lost samples keep their rows, with a time and no values.

    Args:
        run: A run, or its folder.
        path: The new file. Its extension chooses the format: .csv, .parquet, .tdms or .mat.
        signals (default None): The names of the signals to write; None: all.
        overwrite (default False): Replace a file that exists.

    Raises:
        InputError: The folder is not a run, a signal is unknown, or the file cannot be written.
    """
    path = Path(path)
    if (write := _WRITERS.get(path.suffix.lower())) is None:
        raise InputError(f"{path}: an export's name must end in one of {', '.join(FORMATS)}")
    contents = Contents(as_run(run), signals)
    with new_file(path, overwrite) as file:
        write(contents, file)
