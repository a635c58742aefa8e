"""Chooses an export's format by the file's extension."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from acvd.runs.export import arrow, mat, tdms
from acvd.runs.export.contents import Contents
from acvd.runs.run import RunLike, as_run
from daq.errors import InputError
from daq.output import new_file

_WRITERS = {
    ".csv": arrow.write_csv,
    ".parquet": arrow.write_parquet,
    ".tdms": tdms.write,
    ".mat": mat.write,
}
FORMATS = tuple(_WRITERS)


def export_run(
    run: RunLike,
    path: str | PathLike[str],
    *,
    signals: Sequence[str] | None = None,
    overwrite: bool = False,
) -> None:
    """Write time, signals (all, by default), modes and states in SI units, a row a sample.

    The format follows the extension: .csv, .parquet, .tdms or .mat. Lost samples keep their
    rows, with a time and no values.
    """
    path = Path(path)
    if (write := _WRITERS.get(path.suffix.lower())) is None:
        raise InputError(f"{path}: an export's name must end in one of {', '.join(FORMATS)}")
    contents = Contents(as_run(run), signals)
    with new_file(path, overwrite) as file:
        write(contents, file)
