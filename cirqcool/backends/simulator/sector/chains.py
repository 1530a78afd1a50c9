"""Operations as sparse matrices between sets of basis states."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from cirqcool.backends.simulator import constants
from cirqcool.backends.simulator.sector.basis import Basis
from cirqcool.backends.simulator.sector.operations import Hops, Operation, Unfit, elements


class TooManyStates(Unfit):
    """More basis states are in reach than were allowed."""

    def __init__(self, most: int) -> None:
        super().__init__(f"reach more than {most:,} basis states")


class States(NamedTuple):
    """A vector, or a matrix of column vectors, with one row for each state of a basis."""

    basis: Basis
    amplitudes: np.ndarray

    @staticmethod
    def zeros(qubits: int) -> States:
        """The state |0…0⟩."""
        return States(Basis.of_masks([0], qubits), np.ones(1, dtype=complex))

    def on(self, basis: Basis) -> np.ndarray:
        """The amplitudes on another basis. States that it lacks are dropped."""
        places, found = basis.locate(self.basis.words)
        moved = np.zeros((len(basis), *self.amplitudes.shape[1:]), dtype=complex)
        moved[places[found]] = self.amplitudes[found]
        return moved


@dataclass(frozen=True, eq=False)
class Chain:
    """Sparse matrices that act one after another."""

    matrices: list[csr_array]

    @staticmethod
    def merged(matrices: Iterable[csr_array]) -> Chain:
        """Multiply neighbours together for as long as that lowers the time for each of them."""
        products: list[csr_array] = []
        members = 0
        for matrix in matrices:
            if products:
                product = matrix @ products[-1]
                if _cost(product) / (members + 1) <= _cost(products[-1]) / members:
                    products[-1], members = product, members + 1
                    continue
            products.append(matrix)
            members = 1
        return Chain(products)

    def __call__(self, vectors: np.ndarray) -> np.ndarray:
        for matrix in self.matrices:
            vectors = matrix @ vectors
        return vectors

    @functools.cached_property
    def adjoint(self) -> Chain:
        return Chain([matrix.conj().T.tocsr() for matrix in reversed(self.matrices)])


class Step:
    """A piece that repeats, on a basis that none of its operations leaves."""

    def __init__(self, operations: Sequence[Operation], basis: Basis) -> None:
        self.basis = basis
        self._chain = Chain.merged(_matrix(*elements(op, basis), basis) for op in operations)
        self._powers: dict[int, np.ndarray] = {}
        self._asked: dict[int, int] = {}

    def power(self, repeats: int, uses: int) -> Callable[[np.ndarray], np.ndarray]:
        """The quickest way to apply `repeats` steps to `uses` vectors. Negative ones go back."""
        count = abs(repeats)
        self._asked[count] = self._asked.get(count, 0) + uses
        if count not in self._powers and self._dense_pays(count, self._asked[count]):
            self._powers[count] = np.linalg.matrix_power(self._dense, count)
        if count in self._powers:
            matrix = self._powers[count] if repeats > 0 else self._powers[count].conj().T
            return functools.partial(np.matmul, matrix)
        chain = self._chain if repeats > 0 else self._chain.adjoint
        return Chain(chain.matrices * count)

    @functools.cached_property
    def _dense(self) -> np.ndarray:
        return self._chain(np.eye(len(self.basis), dtype=complex))

    def _dense_pays(self, repeats: int, uses: int) -> bool:
        """Whether to tabulate the step, raise it by squaring and apply that is the quicker way."""
        size, matrices = len(self.basis), self._chain.matrices
        tabulating = size * sum(matrix.nnz for matrix in matrices)
        raising = constants.DENSE_PRODUCT_COST * size**3 * math.log2(repeats)
        applying = uses * (constants.DENSE_ENTRY_COST * size**2 + constants.CALL_COST)
        sparse = uses * repeats * sum(map(_cost, matrices))
        return size <= constants.LARGEST_DENSE_STATES and tabulating + raising + applying < sparse


def closure(operations: Sequence[Operation], start: Basis, most: int) -> Basis:
    """All states that the operations lead to from `start`, by breadth-first search.

    `problems/reach.py` searches likewise for the exact levels. The two share no code, so that the
    exact comparison is an independent check of this method.

    Raises:
        TooManyStates: as soon as more than `most` are found.
    """
    reached = frontier = start
    while len(frontier):
        found = [frontier.words[:0]]
        for targets in _neighbours(operations, frontier):
            new = reached.missing(targets)
            reached = reached.joined(new)
            found.append(new.words)
            if len(reached) > most:
                raise TooManyStates(most)
        frontier = Basis.of(np.concatenate(found))
    return reached


def _neighbours(operations: Sequence[Operation], basis: Basis) -> Iterator[np.ndarray]:
    """The states one operation away, in portions of bounded size."""
    portion, size = [basis.words[:0]], 0
    for operation in operations:
        _, all_hops = elements(operation, basis)
        for hops in all_hops:
            portion.append(hops.targets)
            size += len(hops.targets)
        if size > constants.TRIAL_STATES:
            yield np.concatenate(portion)
            portion, size = [basis.words[:0]], 0
    yield np.concatenate(portion)


def carried(operations: Sequence[Operation], states: States, most: int) -> States:
    """Some vectors after a piece that runs once, on the basis states that they then occupy."""
    for operation in operations:
        _, states = _through(operation, states, most)
    return states


def passage(operations: Sequence[Operation], basis: Basis, most: int) -> tuple[Chain, Basis]:
    """A piece that runs once, for any vector on a basis, and the basis that it leads to.

    Gates may spread a state and gather it again. One vector of random phases shows where that
    happens: an amplitude that cancels for it cancels for every vector, with probability 1.
    """
    probe = States(basis, np.exp(2j * np.pi * np.random.default_rng(0).random(len(basis))))

    def matrices() -> Iterator[csr_array]:
        nonlocal probe
        for operation in operations:
            matrix, probe = _through(operation, probe, most)
            yield matrix

    chain = Chain.merged(matrices())
    return chain, probe.basis


def _through(operation: Operation, states: States, most: int) -> tuple[csr_array, States]:
    """An operation's matrix, to the basis states that these vectors occupy afterwards."""
    source = target = states.basis
    diagonal, hops = elements(operation, source)
    for some in hops:
        if len(new := target.missing(some.targets)):
            target = target.joined(new)
    if len(target) > most:
        raise TooManyStates(most)
    stay = None if target is source else target.locate(source.words).places
    matrix = _matrix(diagonal, hops, target, stay)
    amplitudes = matrix @ states.amplitudes
    occupied = (abs(amplitudes) > constants.NEGLIGIBLE).reshape(len(target), -1).any(axis=1)
    if occupied.all():
        return matrix, States(target, amplitudes)
    return matrix[occupied], States(Basis(target.words[occupied]), amplitudes[occupied])


def _matrix(
    diagonal: np.ndarray, hops: list[Hops], target: Basis, stay: np.ndarray | None = None
) -> csr_array:
    """The matrix with these elements. `stay` has the source states' places in another target."""
    own = np.arange(len(diagonal))
    rows = [own if stay is None else stay, *(target.locate(some.targets).places for some in hops)]
    columns = [own, *(some.sources for some in hops)]
    values = np.concatenate([diagonal, *(some.amplitudes for some in hops)], dtype=complex)
    kept = abs(values) > constants.NEGLIGIBLE
    places = (np.concatenate(part, dtype=np.int32)[kept] for part in (rows, columns))
    return csr_array((values[kept], tuple(places)), shape=(len(target), len(diagonal)))


def _cost(matrix: csr_array) -> float:
    """The time of a product with a vector, in units of one entry's."""
    return matrix.nnz + constants.ROW_COST * matrix.shape[0] + constants.CALL_COST
