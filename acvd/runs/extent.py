"""Where a run's time zero, start and end are, even if the bytes that first said so are gone."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

from daq.recording.stream import Stored


def recorded_span(manifest: Mapping[str, Any]) -> tuple[int, int] | None:
    """A closed run's first sample and its end, from time zero, if its summary adds up."""
    try:
        summary = manifest["summary"]
        first, end = (round(summary[key] * manifest["rate"]) for key in ("start", "end"))
        return (first, end) if end - first == summary["samples"] + summary["lost_samples"] else None
    except (KeyError, TypeError, OverflowError):
        return None


def find_time_zero(
    manifest: Mapping[str, Any], stream: Iterator[Stored], in_schema: int | None
) -> int | None:
    """Older runs have it in the schema, with no checksum, so other witnesses are heard."""
    if (head := next(stream, None)) is None:
        return in_schema
    if head.time_zero is not None:
        return head.time_zero
    span, votes = recorded_span(manifest), []
    if span and head.at_head:
        votes.append(head.batch.first - span[0])
        if votes == [in_schema]:
            return in_schema
    for tail in chain([head], stream):
        for event in tail.batch.events if manifest["experiment"]["kind"] != "event" else ():
            if "time_zero" in event:
                return event["time_zero"]
    if span and tail.at_tail:
        votes.append(tail.batch.end - span[1])
    votes += [] if in_schema is None else [in_schema]
    return Counter(votes).most_common(1)[0][0] if votes else None
