"""A circuit's pieces as plain operations, and what each operation does to a basis state."""

import itertools
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cirqcool import gates
from cirqcool.actions import Action, Exponential, Generator, Summary
from cirqcool.backends.simulator import constants, fusion
from cirqcool.backends.simulator.sector.basis import Basis, mask_of
from cirqcool.family import Family, Piece
from cirqcool.gates import Gate

Operation = Gate | Exponential


class Unfit(Exception):
    """The sector method cannot serve a family. The message completes "the circuits …"."""


class Hops(NamedTuple):
    """Matrix elements off the diagonal: from some places in a basis, to states given as words."""

    sources: np.ndarray
    targets: np.ndarray
    amplitudes: np.ndarray


def operations_of(family: Family, piece: Piece | None) -> list[Operation]:
    """What a piece does, with its summaries' frames left out. `require_frames` makes that safe."""
    operations: list[Operation] = []
    for summarised, run in itertools.groupby(_action(family, piece), key=_is_summary):
        items = list(run)
        if summarised:
            operations += [e for s in items if isinstance(s, Summary) for e in s.exponentials]
        else:  # a block may keep a sector that its single gates leave
            operations += gates.fuse((g for g in items if isinstance(g, Gate)), cancel=True)
    return operations


def require_frames(family: Family) -> None:
    """Check that all frames cancel, whatever the repeats, and that no plain gate acts in one."""
    frame = _frame_after(family, family.head, None)
    for repeated, once in ((family.step, family.middle), (family.second, family.tails[0])):
        if _frame_after(family, repeated, frame) != frame:
            raise Unfit("have a step that ends in another frame than it begins in")
        frame = _frame_after(family, once, frame)
    if frame is not None:
        raise Unfit("are measured inside a Pauli network")


def qsim_gates_per_factor(family: Family) -> tuple[int, float]:
    """The factors of a family's longer step, and about how many gates qsim needs for each."""
    counts = [(1, 1.0)]
    for piece in (family.step, family.second):
        summaries = [item for item in _action(family, piece) if isinstance(item, Summary)]
        plain = sum(isinstance(item, Gate) for item in _action(family, piece))
        factors = plain + sum(len(summary.exponentials) for summary in summaries)
        # About half of a network's gates act on one qubit, and are fused away.
        fused = plain + sum(summary.length for summary in summaries) / 2
        counts.append((factors, fused / max(factors, 1)))
    return max(counts)


def adjoint(operations: Sequence[Operation]) -> list[Operation]:
    return [operation.adjoint() for operation in reversed(operations)]


def elements(operation: Operation, basis: Basis) -> tuple[np.ndarray, list[Hops]]:
    """An operation's columns for the states of a basis: its diagonal, and all else.

    A generator G takes |b⟩ to g·|b′⟩. If b′ ≠ b, then G² = |g|² on the two states, so
    exp(−i·t·G)|b⟩ = cos(t|g|)·|b⟩ − i·sin(t|g|)·(g/|g|)·|b′⟩.
    """
    if isinstance(operation, Gate):
        local = basis.spell(operation.qubits)
        return operation.matrix.diagonal()[local], list(_gate_hops(operation, basis, local))
    generator, time = operation
    strength = _strength(generator, basis)
    if not generator.flips:
        return np.exp(-1j * time * strength.real), []
    sources = np.flatnonzero(abs(time * strength) > constants.NEGLIGIBLE)
    size = abs(strength[sources])
    diagonal = np.ones(len(basis), dtype=complex)
    diagonal[sources] = np.cos(time * size)
    amplitudes = -1j * np.sin(time * size) * strength[sources] / size
    return diagonal, [Hops(sources, basis.words[sources] ^ basis.mask(generator.flips), amplitudes)]


def _strength(generator: Generator, basis: Basis) -> np.ndarray:
    """g = Σ c·(−1)^(z·b) for each state b."""
    strength = np.zeros(len(basis), dtype=complex)
    for z, coefficient in generator.terms:
        strength += np.where(basis.odd(z), -coefficient, coefficient)
    return strength


def _gate_hops(gate: Gate, basis: Basis, local: np.ndarray) -> Iterator[Hops]:
    """One set of hops for each pattern of the gate's qubits that it flips."""
    columns = np.arange(len(gate.matrix))
    for pattern in columns[1:].tolist():
        amplitudes = gate.matrix[columns ^ pattern, columns]
        allowed = abs(amplitudes) > constants.NEGLIGIBLE
        if allowed.any():
            flips = mask_of(q for i, q in enumerate(reversed(gate.qubits)) if pattern >> i & 1)
            sources = np.flatnonzero(allowed[local])
            targets = basis.words[sources] ^ basis.mask(flips)
            yield Hops(sources, targets, amplitudes[local[sources]])


def _action(family: Family, piece: Piece | None) -> Action:
    """A piece's action, or if the compiler left none, its native gates."""
    if piece is None:
        return ()
    return tuple(fusion.unitaries(family, piece)) if piece.action is None else piece.action


def _is_summary(item: Gate | Summary) -> bool:
    return isinstance(item, Summary)


def _frame_after(family: Family, piece: Piece | None, frame: Hashable) -> Hashable:
    for item in _action(family, piece):
        before, after = (item.before, item.after) if isinstance(item, Summary) else (None, None)
        if before != frame:
            raise Unfit("have gates inside a Pauli network whose action is not known")
        frame = after
    return frame
