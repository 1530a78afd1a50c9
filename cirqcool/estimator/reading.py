"""What every question's estimator is given."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cirqcool.counts import Record


@dataclass(frozen=True)
class Reading:
    """The counts of one complete stage, and the settings that its question gave for them."""

    records: Sequence[Record]
    settings: Any
