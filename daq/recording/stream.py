"""Batches as an Arrow IPC stream.

Each batch has a CRC-32, because Arrow reads a zero-filled tail, as a power cut leaves it,
as valid numbers.
"""

import io
import json
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from daq.recording.batch import Batch


def _checksum(header: bytes, volts: Any, decisions: Any) -> bytes:
    return b"%08x" % zlib.crc32(decisions, zlib.crc32(volts, zlib.crc32(header)))


class Encoder:
    """Gives the stream's bytes batch by batch; the first also carry the schema."""

    def __init__(self, channels: int, axes: int, time_zero: int) -> None:
        self._schema = pa.schema(
            {
                "volts": pa.list_(pa.float32(), channels),
                "decisions": pa.list_(pa.int16(), 2 * axes),
            },
            metadata={"time_zero": str(time_zero)},
        )
        self._sink = io.BytesIO()
        self._writer = pa.ipc.new_stream(self._sink, self._schema)

    def preamble(self) -> bytes:
        """What a stream needs before any batch but the first."""
        return bytes(self._schema.serialize())

    def encode(self, batch: Batch) -> bytes:
        fields = {"first": batch.first, "offsets": batch.offsets, "events": batch.events}
        if batch.snapshot is not None:
            fields["snapshot"] = dict(batch.snapshot)
        header = json.dumps(fields, separators=(",", ":"), default=lambda a: a.tolist()).encode()
        flat: tuple[Any, Any] = batch.volts.ravel(), batch.decisions.ravel()
        columns = [
            # From the buffer, since pa.array() would import pandas into the service.
            pa.FixedSizeListArray.from_arrays(
                pa.Array.from_buffers(kind.value_type, len(values), [None, pa.py_buffer(values)]),
                kind.list_size,
            )
            for values, kind in zip(flat, self._schema.types, strict=True)
        ]
        self._writer.write_batch(
            pa.RecordBatch.from_arrays(columns, schema=self._schema),
            custom_metadata={"header": header, "crc32": _checksum(header, *flat)},
        )
        data = self._sink.getvalue()
        self._sink.seek(0)
        self._sink.truncate()
        return data


def read_time_zero(path: Path) -> int | None:
    """The number of the sample at time zero; None if the stream never began."""
    try:
        with pa.OSFile(str(path)) as file:
            return int(pa.ipc.open_stream(file).schema.metadata[b"time_zero"])
    except (OSError, ValueError, TypeError, KeyError, pa.ArrowException):
        return None


def read_batches(path: Path) -> Iterator[Batch]:
    """Every whole batch, one at a time. A damaged one is left out."""
    try:
        with pa.OSFile(str(path)) as file:
            for record, metadata in pa.ipc.open_stream(file).iter_batches_with_custom_metadata():
                if (batch := _decode(record, metadata)) is not None:
                    yield batch
    except (OSError, MemoryError, pa.ArrowException):
        return  # the tail is cut or overwritten


def _decode(record: Any, metadata: Any) -> Batch | None:
    try:
        record.validate()
        volts, decisions = (
            np.frombuffer(column.values.buffers()[1] or b"", dtype, len(column.values))
            for column, dtype in zip(record.columns, (np.float32, np.int16), strict=True)
        )
        if metadata[b"crc32"] != _checksum(metadata[b"header"], volts, decisions):
            return None
        header = json.loads(metadata[b"header"])
        rows, axes = record.num_rows, record.schema.types[1].list_size // 2
        return Batch(
            first=header["first"],
            volts=volts.reshape(rows, len(header["offsets"])),
            decisions=decisions.reshape(rows, 2, axes),
            offsets=np.array(header["offsets"], dtype=np.float64),
            events=header["events"],
            snapshot=header.get("snapshot"),
        )
    except (ValueError, TypeError, KeyError, pa.ArrowException):
        return None
