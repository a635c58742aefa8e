"""CSV and Parquet, through Arrow's writers."""

import json
from typing import BinaryIO

import numpy as np
import pyarrow as pa
from pyarrow import csv, parquet

from acvd.runs.export.contents import Contents


def write_csv(contents: Contents, file: BinaryIO) -> None:
    """A CSV has nowhere else to say that it is simulated, so that is its last column."""
    units = contents.units | {"simulated": ""}
    header = ",".join(f"{name} [{unit or '-'}]" for name, unit in units.items()) + "\n"
    file.write(header.encode("ascii" if header.isascii() else "utf-8-sig"))  # Excel needs the mark
    options = csv.WriteOptions(include_header=False, quoting_style="none")
    for frame in contents.frames():
        columns = [pa.array(frame["time"].round(9))]
        for name in frame.columns[1:]:
            # Single precision prints the digits that were recorded, and no more.
            values = frame[name] if name in contents.choices else frame[name].astype(np.float32)
            columns.append(pa.array(values))
        columns.append(pa.array(np.full(len(frame), contents.run.simulated, dtype=np.int8)))
        csv.write_csv(pa.table(columns, names=[str(i) for i in range(len(columns))]), file, options)


def write_parquet(contents: Contents, file: BinaryIO) -> None:
    about = contents.provenance() | {"units": contents.units}
    fields = [
        pa.field(
            name, pa.string() if name in contents.choices else pa.float64(), metadata={"unit": u}
        )
        for name, u in contents.units.items()
    ]
    # pandas gives PANDAS_ATTRS back as DataFrame.attrs.
    schema = pa.schema(fields, metadata=dict.fromkeys(("acvd", "PANDAS_ATTRS"), json.dumps(about)))
    with parquet.ParquetWriter(file, schema) as writer:
        for frame in contents.frames():
            columns = [pa.array(frame[field.name]).cast(field.type) for field in fields]
            writer.write_table(pa.table(columns, schema=schema))
