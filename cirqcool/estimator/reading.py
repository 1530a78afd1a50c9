"""What every question's estimator is given."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from cirqcool.counts import Record


@dataclass(frozen=True)
class Reading:
    """The counts of one complete stage, and the settings that its question gave for them."""

    records: Sequence[Record]
    settings: Any


def pooled_records(readings: Sequence[Reading], alike: Callable[[Any], bool]) -> list[Record]:
    """The records of the stages that answer the last one's question, with settings `alike`."""
    kind = type(readings[-1].settings)
    chosen = [r for r in readings if isinstance(r.settings, kind) and alike(r.settings)]
    return [record for reading in chosen for record in reading.records]
