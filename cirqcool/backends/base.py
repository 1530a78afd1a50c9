"""The seam between a run and whatever takes its shots."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from cirqcool.counts import Counts
from cirqcool.family import Family

#: Called with what is being done, how much of it is done, and how much there is.
Progress = Callable[[str, float, float], None]


def silent(task: str, done: float, total: float) -> None:
    """The `Progress` that shows nothing."""


@dataclass(frozen=True, eq=False)
class Request:
    """Shots for some circuits of a family.

    `rows` has one line per circuit, as `Family.circuit` takes it, and `shots` a positive number
    for each. `name` is unique within a run and safe as a file name. The counts that a simulator
    returns depend on `seed` alone, not on which other requests it is given.
    """

    name: str
    family: Family
    rows: np.ndarray
    shots: np.ndarray
    seed: int


class Backend(Protocol):
    def sample(
        self, requests: Sequence[Request], progress: Progress = silent
    ) -> Iterator[tuple[Request, Counts]]:
        """Yield each request with its counts as soon as they are whole, in any order."""


def split_shots(shots: np.ndarray, batches: int) -> np.ndarray:
    """Share each circuit's shots evenly among batches: an array (batches, circuits)."""
    return batch_shots(shots, batches, np.arange(batches)[:, None])


def batch_shots(shots: np.ndarray, batches: int, batch: int | np.ndarray) -> np.ndarray:
    """One batch's part of each circuit's shots.

    Remainders are dealt round in turn, so circuits with few shots do not all land in one batch.
    """
    turn = (batch - (np.cumsum(shots) - shots)) % batches
    return shots // batches + (turn < shots % batches)


def draw(
    probabilities: np.ndarray, shots: np.ndarray, rng: np.random.Generator | None
) -> np.ndarray:
    """Each circuit's histogram, or with no generator, its expected histogram."""
    return probabilities * shots[:, None] if rng is None else rng.multinomial(shots, probabilities)
