"""The seam between a run and whatever takes its shots."""

import functools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from cirqcool.counts import Counts
from cirqcool.errors import IncompleteRun
from cirqcool.family import Family, Piece
from cirqcool.progress import Progress, silent
from cirqcool.twirling import GROUP

#: Sixteen groups give a variance to within about a third.
_FEWEST_BATCHES = 16 * GROUP


@dataclass(frozen=True, eq=False)
class Request:
    """Shots for some circuits of a family.

    Attributes:
        name: unique within a run, and safe as a file name.
        family: the circuits, as `head · step^j · middle · second^k · tail`.
        rows: a line for each circuit, with its j, its k and the number of its tail.
        shots: a positive number for each circuit.
        seed: decides a simulator's counts, which do not depend on any other request.
        twirls: for each circuit of a twirled family, a number of instances of its own, which come
            in balanced groups. It is set where every instance has to be loaded onto a machine.
    """

    name: str
    family: Family
    rows: np.ndarray
    shots: np.ndarray
    seed: int
    twirls: np.ndarray | None = None

    @functools.cached_property
    def instance_shots(self) -> np.ndarray:
        """The shots of each twirled instance, or batch, of each circuit: (batches, circuits).

        Circuits with their own numbers of twirls take the batches in turn, a group at a time, so
        that there are many batches for the estimator to compare.
        """
        if self.twirls is None:
            return split_shots(self.shots, max(self.family.twirls, 1))
        places = GROUP * np.ceil(self.twirls / GROUP).astype(int)
        batches = max(_FEWEST_BATCHES, int(places.max()))
        first = np.cumsum(places) - places
        turn = (np.arange(batches)[:, None] - first) % batches
        each, left_over = np.divmod(self.shots, self.twirls)
        return np.where(turn < self.twirls, np.where(turn < left_over, each + 1, each), 0)

    def instances(self, circuit: int) -> dict[int, Piece]:
        """A circuit's instances, by batch: the same ones, whenever they are written out."""
        rng, row = np.random.default_rng([self.seed, circuit]), self.rows[circuit]
        batches = np.flatnonzero(self.instance_shots[:, circuit]).tolist()
        if self.twirls is None:
            return {batch: self.family.instance(row, rng) for batch in batches}
        numbers = sorted({batch // GROUP for batch in batches})
        groups = {number: self.family.balanced_instances(row, rng) for number in numbers}
        return {batch: groups[batch // GROUP][batch % GROUP] for batch in batches}


class Backend(Protocol):
    """Whatever takes the shots."""

    def sample(
        self, requests: Sequence[Request], progress: Progress = silent
    ) -> Iterator[tuple[Request, Counts]]:
        """Yield each request with its counts as soon as they are whole, in any order."""


@runtime_checkable
class Remote(Backend, Protocol):
    """A back end whose shots are taken elsewhere, and may arrive after the command has ended."""

    def holds(self, names: Iterable[str]) -> bool:
        """Whether any of these requests has been handed over."""

    def status(self) -> list["JobStatus"]:
        """Where everything that was handed over stands. Nothing is written."""

    def remarks(self) -> list[str]:
        """What the user should know of the counts that were taken in."""


class JobsPending(IncompleteRun):
    """Nothing has gone wrong: every missing shot is on its way."""


@dataclass(frozen=True)
class JobStatus:
    """One job. `detail` says why it failed, fell short or was replaced."""

    id: str
    state: str
    circuits: int
    shots: int
    detail: str = ""


def split_shots(shots: np.ndarray, batches: int) -> np.ndarray:
    """Share each circuit's shots evenly among batches: an array (batches, circuits)."""
    return batch_shots(shots, batches, np.arange(batches)[:, None])


def batch_shots(shots: np.ndarray, batches: int, batch: int | np.ndarray) -> np.ndarray:
    """One batch's part of each circuit's shots.

    Remainders are dealt round in turn, so circuits with few shots do not all land in one batch.
    """
    turn = (batch - (np.cumsum(shots) - shots)) % batches
    each, left_over = np.divmod(shots, batches)
    return np.where(turn < left_over, each + 1, each)


def draw(
    probabilities: np.ndarray, shots: np.ndarray, rng: np.random.Generator | None
) -> np.ndarray:
    """Each circuit's histogram, or with no generator, its expected histogram."""
    return probabilities * shots[:, None] if rng is None else rng.multinomial(shots, probabilities)
