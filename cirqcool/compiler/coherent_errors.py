"""What is known of each pair's coherent error, and how far what is left of it may move a level.

A two-qubit gate G runs as E·G, with E = `cirq.PhasedFSimGate(θ, ζ, χ, γ, φ)` near the identity.
Google publishes those five angles for each pair as `fsim_errors`. Nothing here reads a simulator.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import cirq
import numpy as np
from scipy import linalg

from cirqcool import gates
from cirqcool.compiler import constants
from cirqcool.gates import Gate
from cirqcool.processor import Processor

Pair = tuple[int, int]

#: An angle so small that its effect is linear, and so large that rounding does not show.
_NUDGE = 1e-6
_ROUNDING = 1e-9
#: Whether two states of a pair have equally many ones.
_SAME_NUMBER = np.equal.outer([0, 1, 1, 2], [0, 1, 1, 2])


@dataclass(frozen=True)
class Trust:
    """How the gates' angles are taken to relate to those that a processor has published.

    Attributes:
        published: the multiple of the published errors that the gates have.
        drift: the share of itself by which each of those may have changed since.
        unpublished: whether there may be further coherent errors, of unknown size.
    """

    processor: Processor | None = None
    published: float = 0.0
    drift: float = 0.0
    unpublished: bool = False

    @property
    def ideal(self) -> bool:
        """Whether the gates have no coherent error at all."""
        return self.published == 0 and not self.unpublished

    def error_of(self, gate: cirq.Gate, qubits: tuple[cirq.Qid, cirq.Qid]) -> "PairError":
        """The error of a gate on a pair.

        An angle that happens to be published as small can drift as much as any, so none is given
        less drift than the chip's median.
        """
        table = self.processor.angle_errors(gate) if self.processor else {}
        usual = np.median(np.abs(list(table.values())), axis=0) if table else 0.0
        angles = table.get(qubits, np.zeros(len(constants.UNPUBLISHED_ANGLES)))
        drift = self.drift * self.published * np.maximum(abs(angles), usual)
        unknown = constants.UNPUBLISHED_ANGLES if self.unpublished else 0.0
        return PairError(tuple(self.published * angles), tuple(np.hypot(drift, unknown)))


@dataclass(frozen=True)
class PairError:
    """The five angles of a pair's error E as they are expected, and their standard deviations."""

    angles: tuple[float, ...]
    doubts: tuple[float, ...]

    @functools.cached_property
    def expected(self) -> np.ndarray:
        """The matrix E."""
        return _error_matrix(np.array(self.angles))

    @functools.cached_property
    def drifts(self) -> np.ndarray:
        """For each angle, the A with which one standard deviation turns E into E·exp(−iA)."""
        nudged = [_error_matrix(self.angles + _NUDGE * change) for change in np.diag(self.doubts)]
        return np.array([_generator(self.expected.conj().T @ error) for error in nudged]) / _NUDGE

    @property
    def whole(self) -> np.ndarray:
        """The generators of all of the error, for circuits that were compiled for ideal gates."""
        return np.array([_generator(self.expected), *self.drifts])


def phase_error(blocks: Sequence[np.ndarray], *, conserving: bool) -> float:
    """The standard deviation of the phase that coherent errors add to a level.

    To first order, a block of gates on one pair runs as U·exp(−iK), and adds the phase ⟨K⟩ in the
    level less ⟨K⟩ in the test's other branch. If s is its standard deviation for one block, the
    variance for all is Σ s² + COMMON_DRIFT·(Σ s)².

    Args:
        blocks: for each block, a stack of the traceless K of independent errors.
        conserving: whether the blocks conserve the number of ones, beside a reference state.
    """
    variance = _conserving_variance if conserving else _any_variance
    sizes = np.sqrt([variance(errors) for errors in blocks])
    return float(np.sqrt(sizes @ sizes + constants.COMMON_DRIFT * sizes.sum() ** 2))


def _any_variance(errors: np.ndarray) -> float:
    """Neither state is known. With K = Σ c·P over Pauli strings, Σ c² is tr(K²)/4."""
    return 2 * constants.RANDOM_PAULI * np.linalg.norm(errors) ** 2 / 4


def _conserving_variance(errors: np.ndarray) -> float:
    """The reference is |00⟩ or |11⟩. A level has a definite number of ones, so it feels only the
    part of K that keeps that number."""
    reference = np.mean([np.linalg.norm(errors[:, state, state]) ** 2 for state in (0b00, 0b11)])
    kept = np.linalg.norm(errors * _SAME_NUMBER) ** 2 / 4
    return float(reference + constants.CONSERVING_PAULI * kept)


def conserves_number(gate: Gate) -> bool:
    """Whether a gate on one or two qubits keeps the number of ones."""
    size = len(gate.matrix)
    return bool(abs(gate.matrix[~_SAME_NUMBER[:size, :size]]).max() < _ROUNDING)


def twirled(generators: np.ndarray, twirls: np.ndarray) -> np.ndarray:
    """What a twirl leaves of each generator A: the mean of B†·A·B over its opening gates B."""
    opening = np.array([gates.kron(*pair) for pair in twirls[0]])[:, None]
    return (opening.conj().swapaxes(-1, -2) @ generators @ opening).mean(axis=0)


def _error_matrix(angles: np.ndarray) -> np.ndarray:
    return cirq.unitary(cirq.PhasedFSimGate(*angles))


def _generator(unitary: np.ndarray) -> np.ndarray:
    """The traceless A of a unitary that is exp(−iA) up to a phase."""
    generator = 1j * linalg.logm(unitary)
    return generator - np.trace(generator) / 4 * np.eye(4)
