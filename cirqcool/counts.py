"""What a back end returns, and the labels that tell the estimator what it means."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

Kind = Literal["energy", "observable", "readout"]


@dataclass(frozen=True, eq=False)
class Counts:
    """How often each outcome of each circuit was seen.

    With one batch, all shots are independent. With several, the shots within a batch may share a
    twirled instance or a noise trajectory, and only the batches are independent of each other.
    Integers are counts. Floats are expected counts, which carry no shot noise.

    An outcome is the measured bits as a binary number, the control highest. With verification,
    one further outcome at the end holds the shots that were rejected.

    Attributes:
        histogram: an array (batches, circuits, outcomes).
    """

    histogram: np.ndarray

    @property
    def shots(self) -> np.ndarray:
        """The shots of each circuit."""
        return self.histogram.sum(axis=(0, 2))

    @property
    def exact(self) -> bool:
        """Whether these are expected counts, with no shot noise."""
        return self.histogram.dtype.kind == "f"


@dataclass(frozen=True)
class Meaning:
    """What the circuits of one family measure.

    The control qubit's mean, times the parity of the outcome bits in `parities[P]`, is the real
    or the imaginary part of ⟨φ_bra|U(t′)† P U(t)|φ_ket⟩·exp(i·offset·(t − t′)), times `signs[P]`.
    The identity is the Pauli string "".

    Attributes:
        kind: whether the counts serve the levels, an observable or the readout's calibration.
        qubits: the names of the measured qubits, the control first.
        verified: whether shots are rejected if the other qubits show an error.
        offset: the part of the energy that the circuits leave out.
        step: the time that one Trotter step adds.
        spacing: the distance between neighbouring times.
        fold: the factor by which gates are repeated, to raise the noise.
        surplus: the gates that P adds to the identity's circuit, in steps' worth.
        parities: for each P, a mask of the outcome bits whose parity gives it.
        signs: for each P, the sign of that parity.
        bra: a place in `Problem.states`.
        ket: likewise.
    """

    kind: Kind
    qubits: tuple[str, ...]
    verified: bool = False
    offset: float = 0.0
    step: float = 0.0
    spacing: float = 0.0
    fold: int = 1
    surplus: float = 0.0
    parities: dict[str, int] = field(default_factory=lambda: {"": 0})
    signs: dict[str, int] = field(default_factory=lambda: {"": 1})
    bra: int = 0
    ket: int = 0


@dataclass(frozen=True, eq=False)
class Record:
    """Counts with their labels: all that the estimator needs, and what a run folder stores.

    Attributes:
        meaning: what the circuits measure.
        times: for each circuit t and t′, and for a response t″ (`compiler/correlations.py`).
        tails: 0 for a real part and 1 for an imaginary one. In a readout calibration, the bit
            that was prepared.
        expected: the mean number of shots that the schedule gives each circuit.
        counts: what was seen.
        independent: whether each shot's times were drawn on their own.
        balanced: whether the batches are twirled instances in balanced groups.
        chance: where some circuits were left out at random, the chance that each had to be run.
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
        return dataclasses.replace(
            self,
            times=rows[:, :-1],
            tails=rows[:, -1].astype(int),
            expected=expected,
            counts=Counts(histogram),
            chance=chance,
        )
