"""What a back end returns, and the labels that tell the estimator what it means."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

Kind = Literal["energy", "observable", "readout"]


@dataclass(frozen=True, eq=False)
class Counts:
    """How often each outcome of each circuit was seen: an array (batches, circuits, outcomes).

    With one batch, all shots are independent. With several, the shots within a batch may share a
    twirled instance or a noise trajectory, and only the batches are independent of each other.
    Integers are counts. Floats are expected counts, which carry no shot noise.

    An outcome is the measured bits as a binary number, the control highest. With verification,
    one further outcome at the end holds the shots that were rejected.
    """

    histogram: np.ndarray

    @property
    def shots(self) -> np.ndarray:
        """The shots of each circuit."""
        return self.histogram.sum(axis=(0, 2))

    @property
    def exact(self) -> bool:
        return self.histogram.dtype.kind == "f"


@dataclass(frozen=True)
class Meaning:
    """What the circuits of one family measure.

    The control qubit's mean, times the parity of the outcome bits in `parities[P]`, is the real
    or the imaginary part of ⟨φ_bra|U(t′)† P U(t)|φ_ket⟩·exp(i·offset·(t − t′)), times `signs[P]`.
    The identity is the Pauli string "". `bra` and `ket` are places in `Problem.states`.
    """

    kind: Kind
    qubits: tuple[str, ...]  # the names of the measured qubits, the control first
    verified: bool = False
    offset: float = 0.0
    step: float = 0.0  # the time that one Trotter step adds
    spacing: float = 0.0  # the distance between neighbouring times
    fold: int = 1
    surplus: float = 0.0  # the gates that P adds to the identity's circuit, in steps' worth
    parities: dict[str, int] = field(default_factory=lambda: {"": 0})
    signs: dict[str, int] = field(default_factory=lambda: {"": 1})
    bra: int = 0
    ket: int = 0


@dataclass(frozen=True, eq=False)
class Record:
    """Counts with their labels: all that the estimator needs, and what a run folder stores.

    `times` has the columns t and t′, and for a response t″ (`compiler/correlations.py`).
    `tails` is 0 for a real part and 1 for an imaginary one; in a
    readout calibration it is the bit prepared. `expected` is the mean number of shots that the
    schedule gives a circuit, and `independent` says that each shot's times were drawn on their own.

    `balanced` says that the batches are twirled instances in balanced groups. `chance` is set where
    some circuits were left out at random, and is the chance that each of these had to be run.
    """

    meaning: Meaning
    times: np.ndarray
    tails: np.ndarray
    expected: np.ndarray
    counts: Counts
    independent: bool = False
    balanced: bool = False
    chance: np.ndarray | None = None

    def __add__(self, later: Record) -> Record:
        """The counts of two rounds of the same family together."""
        labels = np.concatenate([np.column_stack([r.times, r.tails]) for r in (self, later)])
        rows, where = np.unique(labels, axis=0, return_inverse=True)
        first, second = self.counts.histogram, later.counts.histogram
        shape = (max(len(first), len(second)), len(rows), first.shape[2])
        histogram, expected = np.zeros(shape, dtype=first.dtype), np.zeros(len(rows))
        by_chance = self.chance is not None or later.chance is not None
        chance = np.ones(len(rows)) if by_chance else None
        for record, index in zip((self, later), np.split(where, [len(self.tails)]), strict=True):
            histogram[: len(record.counts.histogram), index] += record.counts.histogram
            expected[index] = record.expected  # a later round states the total
            if chance is not None and record.chance is not None:
                chance[index] = record.chance  # the same in every round
        tails = rows[:, -1].astype(int)
        counts = Counts(histogram)
        return Record(
            self.meaning,
            rows[:, :-1],
            tails,
            expected,
            counts,
            self.independent,
            self.balanced,
            chance,
        )
