"""The ways to make a two-qubit block from a native gate that has a coherent error.

| Method | A block is made of | What is left of the error |
|---|---|---|
| nominal | The fewest ideal gates | All that the gate's own twirls let pass: none for CZ |
| calibrated | The fewest gates with the pair's published angles | Their drift |
| echoed | Four of those, turned so that a drift nearly cancels among them | A part of the drift |
| composite | CZs, each of two native gates and twirled as a whole | None |
"""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import cirq
import numpy as np

from cirqcool import gates
from cirqcool.compiler import coherent_errors, constants, gate_fitting, native
from cirqcool.compiler.coherent_errors import Pair, PairError, Trust
from cirqcool.family import Piece
from cirqcool.gates import Gate

Method = Literal["nominal", "calibrated", "echoed", "composite"]


@dataclass(frozen=True, eq=False)
class Synthesis:
    """A native gate on some qubits, what is known of its errors, and how blocks are made of it."""

    gate: cirq.Gate
    qubits: tuple[cirq.Qid, ...]
    method: Method = "nominal"
    trust: Trust = field(default_factory=Trust)
    _couplers: dict[Pair, "_Coupler"] = field(default_factory=dict, init=False, repr=False)

    def lower(self, sequence: Sequence[Gate], size: int, *, rigid: bool = False) -> Piece:
        """A sequence of gates on coupled qubits as a piece. See `native.schedule` for `rigid`."""
        if self.method == "nominal":
            return native.lower(sequence, size, self.gate, rigid=rigid)
        if self.method == "composite":
            return self._doubled(native.lower(sequence, size, cirq.CZ, rigid=rigid))
        piece = native.schedule(sequence, size, self._decompose, rigid=rigid)
        return replace(piece, action=None)  # on ideal gates, it does something else

    @property
    def twirl_span(self) -> int:
        """How many native gates one twirl encloses."""
        return 2 if self.method == "composite" else 1

    @property
    def twirls_fully(self) -> bool:
        """Whether twirling makes every error of the gate stochastic."""
        return self.gate == cirq.CZ or self.method == "composite"

    def pair_twirls(self, pieces: Iterable[Piece]) -> dict[Pair, np.ndarray]:
        """The twirls of the pairs in these pieces, where they are not those of the ideal gate."""
        if self.method == "nominal":
            return {}
        return {pair: self._coupler(pair).twirls for pair in self._pairs_in(pieces)}

    def phase_error(self, sequence: Sequence[Gate], *, twirled: bool, reference: bool) -> float:
        """The standard deviation of the phase that coherent errors add to a level.

        Args:
            sequence: gates on coupled qubits, usually those of one step.
            twirled: whether the circuits are twirled.
            reference: whether the test's other branch has all qubits 0, or all 1.
        """
        if self.trust.ideal or (twirled and self.twirls_fully):
            return 0.0
        merged = gates.merge_runs(sequence)
        blocks = [self._sensitivity(gate, twirled) for gate in merged if len(gate.qubits) == 2]
        # A whole error is too large for first order: what changes the number moves levels too.
        small = self.method != "nominal" and not self.trust.unpublished
        conserving = small and reference and all(map(coherent_errors.conserves_number, merged))
        return coherent_errors.phase_error(blocks, conserving=conserving)

    def _sensitivity(self, block: Gate, twirled: bool) -> np.ndarray:
        """The K of each error that a block may still have, as `gate_fitting` defines it."""
        coupler = self._coupler(self._ordered(*block.qubits))
        entangler, errors = coupler.entangler, coupler.errors_left(twirled=twirled)
        if self.method == "nominal":
            layers = native.layers_of(block.matrix, self.gate)
        elif self.method == "composite":
            errors = gate_fitting.sensitivity(coupler.composite, entangler, errors)
            layers, entangler = native.layers_of(block.matrix, cirq.CZ), gates.CZ
        else:
            layers = self._calibrated_layers(block)
        return gate_fitting.sensitivity(layers, entangler, errors)

    def _ordered(self, a: int, b: int) -> Pair:
        """A gate with an error is not symmetric, so it always takes its qubits in one order."""
        return (a, b) if self.qubits[a] < self.qubits[b] else (b, a)

    def _pairs_in(self, pieces: Iterable[Piece]) -> list[Pair]:
        used = {pair for piece in pieces for layer in piece.pairs for pair in layer}
        return sorted({self._ordered(*pair) for pair in used})

    def _coupler(self, pair: Pair) -> "_Coupler":
        if pair not in self._couplers:
            a, b = pair
            error = self.trust.error_of(self.gate, (self.qubits[a], self.qubits[b]))
            self._couplers[pair] = _shared_coupler(self.gate, self.method, error)
        return self._couplers[pair]

    def _decompose(self, block: Gate) -> list[Gate]:
        """A block as one-qubit gates around the pair's calibrated gate."""
        if len(block.qubits) == 1:
            return [block]
        pair = self._ordered(*block.qubits)
        entangler = Gate(pair, self._coupler(pair).entangler)
        return native.interleaved(self._calibrated_layers(block), entangler)

    def _calibrated_layers(self, block: Gate) -> np.ndarray:
        """A block's one-qubit layers, with its qubits in the pair's order."""
        pair = self._ordered(*block.qubits)
        matrix = block.matrix if pair == block.qubits else gates.exchanged(block.matrix)
        coupler = self._coupler(pair)
        return native.dressed(matrix, coupler.entangler, coupler.canonical)

    def _doubled(self, piece: Piece) -> Piece:
        """A piece of CZs, with each moment of them written as two of the native gate."""
        singles = np.tile(gates.I2, (2 * len(piece.pairs) + 1, piece.singles.shape[1], 1, 1))
        singles[::2] = piece.singles
        moments = [tuple(self._ordered(*pair) for pair in layer) for layer in piece.pairs]
        pulsed = np.repeat(piece.pulsed, 2, axis=0)
        for i, layer in enumerate(moments):
            for pair in layer:
                opening, between, closing = self._coupler(pair).composite
                qubits = list(pair)
                singles[2 * i, qubits] = opening @ singles[2 * i, qubits]
                singles[2 * i + 1, qubits] = between
                singles[2 * i + 2, qubits] = singles[2 * i + 2, qubits] @ closing
                pulsed[2 * i : 2 * i + 3, qubits] = True
        return Piece(singles, tuple(layer for layer in moments for _ in range(2)), pulsed)


@dataclass(frozen=True, eq=False)
class _Coupler:
    """The native gate of one pair."""

    gate: cirq.Gate
    method: Method
    error: PairError
    _found: dict[native.KakVector, np.ndarray] = field(default_factory=dict, repr=False)

    @functools.cached_property
    def entangler(self) -> np.ndarray:
        """The matrix G that the gate is taken to have."""
        ideal = cirq.unitary(self.gate)
        return ideal if self.method == "nominal" else self.error.expected @ ideal

    @functools.cached_property
    def twirls(self) -> np.ndarray:
        """The gates before and after each twirl, as `Family.twirls_on` gives them."""
        if self.method == "nominal":
            return np.array(gates.twirls_of(self.entangler))
        if self.method == "composite":
            return _composite_twirls(self.composite)
        return _own_twirls(self.entangler)

    @functools.cached_property
    def composite(self) -> np.ndarray:
        """The three layers that make a CZ of two gates.

        Two gates with an error may not reach CZ exactly. The nearest is then good enough, as the
        twirl makes the difference stochastic.
        """
        return gate_fitting.fit(native.layers_of(gates.CZ, self.gate), self.entangler, gates.CZ)

    def errors_left(self, *, twirled: bool) -> np.ndarray:
        """The errors that the gate may still have, each as the A in G·exp(−iA)."""
        ideal = cirq.unitary(self.gate)
        after = self.error.whole if self.method == "nominal" else self.error.drifts
        before = ideal.conj().T @ after @ ideal
        return coherent_errors.twirled(before, self.twirls) if twirled else before

    def canonical(self, vector: native.KakVector) -> np.ndarray:
        """The layers for exp(i(x·XX + y·YY + z·ZZ))."""
        if vector not in self._found:
            target = native.interaction(vector)
            layers = gate_fitting.search(target, self.entangler)
            if self.method == "echoed":
                drifts = self.errors_left(twirled=True)
                layers = _least_sensitive(layers, self.entangler, target, drifts)
            self._found[vector] = layers
        return self._found[vector]


#: Pairs with the same error share what was found for them, and so do the runs of a study.
_shared_coupler = functools.lru_cache(maxsize=1024)(_Coupler)


def _least_sensitive(
    fewest: np.ndarray, entangler: np.ndarray, target: np.ndarray, drifts: np.ndarray
) -> np.ndarray:
    """The circuit of four entanglers that drifts change least, or `fewest` if none is better.

    Four leave 15 angles to spare. A first fit spends them on the sensitivity, and a second one
    restores the target exactly.
    """
    if not drifts.any():
        return fewest
    rng, found = np.random.default_rng(0), [fewest]
    penalised = constants.ECHO_WEIGHT * drifts / np.linalg.norm(drifts)
    for _ in range(constants.ECHO_STARTS):
        layers = gate_fitting.fit(gate_fitting.random_layers(4, rng), entangler, target, penalised)
        layers = gate_fitting.fit(layers, entangler, target)
        if gate_fitting.meets(layers, entangler, target):
            found.append(layers)
    sizes = [np.linalg.norm(gate_fitting.sensitivity(one, entangler, drifts)) for one in found]
    return found[np.argmin(sizes)]


def _own_twirls(entangler: np.ndarray) -> np.ndarray:
    """The four twirls that any gate admits.

    A gate is A·exp(i(x·XX + y·YY + z·ZZ))·B with one-qubit gates A and B (its KAK form), and
    the exponential commutes with XX, YY and ZZ. So B†·PP·B before it is undone by A·PP·A† after.
    """
    kak = native.kak_form(entangler)
    opening = np.array(kak.single_qubit_operations_before)
    closing = np.array(kak.single_qubit_operations_after)
    paulis = np.array(list(gates.PAULI.values()))[:, None]
    return np.array([_adjoint(opening) @ paulis @ opening, closing @ paulis @ _adjoint(closing)])


def _composite_twirls(layers: np.ndarray) -> np.ndarray:
    """The 16 twirls of CZ = L₂·G·L₁·G·L₀, moved inside L₀ and L₂."""
    opening, _, closing = layers
    before, after = gates.twirls_of(gates.CZ)
    return np.array([opening @ before @ _adjoint(opening), _adjoint(closing) @ after @ closing])


def _adjoint(matrices: np.ndarray) -> np.ndarray:
    return matrices.conj().swapaxes(-1, -2)
