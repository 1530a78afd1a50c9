"""The circuits that could stand for a matrix-product state, and the choice among them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from pytenet import MPS

from cirqcool import gates
from cirqcool.gates import Gate
from cirqcool.problems import matrix_products
from cirqcool.problems.moments import MAX_CIRCUIT_QUBITS
from cirqcool.problems.preparations import Preparation, gates_of
from cirqcool.problems.problem import Bits, Paulis, bit_text
from cirqcool.problems.symmetries import Symmetry
from cirqcool.states import constants
from cirqcool.states.amplitudes import from_amplitudes
from cirqcool.states.dmrg import LowState
from cirqcool.states.fitting import fitted_circuits
from cirqcool.states.sector import Sectors


class Survival(Protocol):
    """The price of a preparation's gates."""

    def __call__(self, preparation: Preparation, other: Preparation | None = None) -> float:
        """The share of the signal that is left once a preparation has been done, and then undone.
        In the series between two states, it is the `other` one that is undone."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """A preparation, with the state that it makes and that state's weight on its target.

    `basis_states` counts those of a superposition, and is 0 for `layers` of fitted gates.
    """

    preparation: Preparation
    state: MPS
    weight: float
    basis_states: int = 0
    layers: int = 0

    def __str__(self) -> str:
        if not self.preparation.gates:
            return bit_text(self.preparation.bits)
        if self.basis_states:
            return f"a superposition of {self.basis_states} basis states"
        if not self.layers:
            return "a product state"
        return f"{self.layers} layer{'s' if self.layers > 1 else ''} of two-qubit gates"

    @property
    def leading_bits(self) -> Bits:
        """A basis state of large amplitude, which names the sector."""
        (bits,) = matrix_products.leading_amplitudes(self.state, 1)
        return bits

    def image(self, symmetry: Symmetry) -> "Candidate | None":
        """The partner under a symmetry, prepared in the same way."""
        letters = dict(symmetry.pauli)
        moved = []
        for qubits, matrix in self.preparation.gates:
            places = tuple(symmetry.sites[qubit] for qubit in qubits)
            pauli = gates.pauli_matrix(letters.get(place, "I") for place in places)
            moved.append(Gate(places, pauli @ matrix @ pauli))
        preparation = Preparation(symmetry.on_bits(self.preparation.bits), tuple(moved))
        if (state := _state_of(preparation)) is None:
            return None
        if self.basis_states > 1:  # flipped CNOTs would not keep the vacuum
            amplitudes = matrix_products.leading_amplitudes(state, self.basis_states)
            preparation = from_amplitudes(amplitudes)
        return Candidate(preparation, state, self.weight, self.basis_states, self.layers)


def nominal_survival(preparation: Preparation, other: Preparation | None = None) -> float:
    """A stand-in for noise where there is none, by which the shorter circuit wins a tie."""
    both = preparation, preparation if other is None else other
    count = sum(len(gate.qubits) == 2 for one in both for gate in one.gates) / 2
    return math.exp(-constants.NOMINAL_GATE_LOSS * count)


def best_circuit(
    low: LowState, paulis: Paulis, sectors: Sectors, survival: Survival, layers: int | None = None
) -> Candidate:
    """The circuit that gives the most signal of a state: its weight times its survival.

    The error of a level falls as one over that product.

    Args:
        low: the state to stand for.
        paulis: H, on whose bonds the gates stand.
        sectors: what the gates conserve.
        survival: the price of a preparation's gates.
        layers: if given, the fit of this many layers is taken instead, or the deepest that exists.
    """
    if layers is not None:
        return [next(_superpositions(low, sectors)), *_fits(low, paulis, sectors, layers)][-1]
    wide = sectors.n_qubits > MAX_CIRCUIT_QUBITS
    deepest = constants.MOST_WIDE_LAYERS if wide else constants.MOST_LAYERS
    scored: list[tuple[float, Candidate]] = []

    def best_score() -> float:
        return max((score for score, _ in scored), default=0.0)

    def try_series(series: Iterator[Candidate]) -> None:
        for candidate in series:
            left = survival(candidate.preparation)
            scored.append((min(candidate.weight, constants.ENOUGH_WEIGHT) * left, candidate))
            # Later members of a series have more gates, and so can do no better than this.
            if constants.ENOUGH_WEIGHT * left <= best_score():
                return

    try_series(_fits(low, paulis, sectors, deepest))
    try_series(_superpositions(low, sectors, least_weight=best_score()))
    # Of equal scores the last wins, and so a basis state wins over gates that only rephase it.
    return max(reversed(scored), key=lambda pair: pair[0])[1]


def _superpositions(
    low: LowState, sectors: Sectors, least_weight: float = 0
) -> Iterator[Candidate]:
    """Ever more of the sector's leading basis states, where they have at least some weight."""
    sector = sectors.label(low.bits)
    leading = matrix_products.leading_amplitudes(low.state, constants.SUPERPOSITION_SIZES[-1])
    amplitudes = [pair for pair in leading.items() if sectors.label(pair[0]) == sector]
    for size in _sizes([abs(amplitude) for _, amplitude in amplitudes]):
        kept = dict(amplitudes[:size]) if amplitudes else {low.bits: complex(1)}
        state = matrix_products.from_amplitudes(kept)
        weight = matrix_products.weight(low.state, state)
        if weight >= least_weight:
            yield Candidate(from_amplitudes(kept), state, weight, basis_states=len(kept))


def _sizes(magnitudes: list[float]) -> list[int]:
    """How many of these descending amplitudes to keep in each superposition.

    Equal amplitudes mostly belong to images under a symmetry. To keep only some of them would let
    in the levels of other symmetries, which often lie nearest. So a superposition ends where the
    amplitudes fall, if they do so anywhere before.
    """
    falls = [
        count
        for count in range(1, len(magnitudes))
        if magnitudes[count] < (1 - constants.EQUAL_AMPLITUDES) * magnitudes[count - 1]
    ]
    sizes = {1}
    for most in constants.SUPERPOSITION_SIZES:
        if most < len(magnitudes):
            sizes.add(max((count for count in falls if count <= most), default=most))
        else:
            sizes.add(max(len(magnitudes), 1))
    return sorted(sizes)


def _fits(low: LowState, paulis: Paulis, sectors: Sectors, deepest: int) -> Iterator[Candidate]:
    for depth, preparation in fitted_circuits(low.state, low.bits, paulis, sectors, deepest):
        if (state := _state_of(preparation)) is None:
            return
        weight = matrix_products.weight(low.state, state)
        yield Candidate(preparation, state, weight, layers=depth)


def _state_of(preparation: Preparation) -> MPS | None:
    sequence = [*gates_of(preparation.bits), *preparation.gates]
    return matrix_products.from_gates(sequence, len(preparation.bits))
