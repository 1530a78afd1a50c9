"""Hadamard tests with a different Hamiltonian on each side: ⟨ψ|U_k′(t)† P U_k(t)|ψ⟩.

Here U_k(t) = exp(−i(H + kL)t). The control's branch 1 evolves under H + kL and its branch 0 under
H + k′L, which together is H + [(k + k′)/2 − Z·(k − k′)/2]⊗L. So only L is controlled, the circuit
lasts t and not 2t, and P is read beside the control, which serves commuting terms at once.
"""

import dataclasses
import itertools
from collections.abc import Sequence

import numpy as np

from cirqcool import gates
from cirqcool.compiler import ladders
from cirqcool.compiler.designs import Design
from cirqcool.compiler.formula import anticommuting
from cirqcool.compiler.hadamard import HadamardTest
from cirqcool.compiler.opening import opening
from cirqcool.compiler.pieces import Builder, Protection
from cirqcool.compiler.strings import in_own_axes, in_users_axes, qubitwise_groups, read_out
from cirqcool.family import Piece
from cirqcool.gates import Gate
from cirqcool.problems.problem import Paulis, PauliString, label


def two_hamiltonian_tests(
    design: Design,
    step: float,
    protection: Protection,
    *,
    loss: Paulis,
    nodes: Sequence[float],
    shared_qubits: int,
) -> list[list[HadamardTest]]:
    """The tests for each pair of nodes k′ ≤ k, whose places are their `bra` and their `ket`.

    A step is exp(−ikL·h/2)·S(h)·exp(−ikL·h/2), with the design's own step S for H. It is the same
    function of k for all nodes, so a sum over nodes has the Trotter error of H − iL itself, however
    large the nodes are.

    Args:
        design: for H and the observables, with a dedicated ancilla.
        loss: L, without its identity term.
        shared_qubits: the most qubits on which terms are read together.

    Returns:
        A list of tests for each group of terms. Every test measures the identity too.
    """
    protection = dataclasses.replace(protection, verification=False)
    builder = Builder(design, step, protection, ancilla=True)
    loss = {in_own_axes(design, string): c for string, c in loss.items()}
    strings = sorted({s for terms in design.problem.observables.values() for s in terms} - {()})
    groups = qubitwise_groups(strings, shared_qubits) if strings else [[]]
    readouts = [read_out(group, builder) for group in groups]

    enter, kernel = design.free_sweep.step(step, design.order)
    unitary = builder.lower(enter + kernel + gates.inverse(enter))
    state = opening(design.problem.state, design.problem.state, builder.control, builder.coupling)
    opened = builder.lower([Gate((builder.control,), gates.H), *state])
    endings = [builder.tails(readout.rotation) for readout in readouts]
    rotations = _Rotations(builder, loss)
    tests: list[list[HadamardTest]] = [[] for _ in groups]
    for bra, ket in itertools.combinations_with_replacement(range(len(nodes)), 2):
        half, between, undone = rotations.around_steps(nodes[bra], nodes[ket])
        head, repeated = Piece.join([opened, *half]), Piece.join([unitary, *between])
        for own, readout, ending in zip(tests, readouts, endings, strict=True):
            tails = tuple(Piece.join([*undone, tail]) for tail in ending)
            family = builder.family(tails, also_measured=readout.qubits, step=repeated)
            family = dataclasses.replace(family, head=head)
            names = {s: label(in_users_axes(design, s)) for s in readout.parities}
            meaning = builder.meaning(
                "observable",
                family,
                parities={"": 0} | {names[s]: mask for s, mask in readout.parities.items()},
                signs={"": 1} | {names[s]: sign for s, sign in readout.signs.items()},
            )
            meaning = dataclasses.replace(meaning, offset=0.0, bra=bra, ket=ket)
            own.append(HadamardTest(family, meaning, lambda t, _: (t, 0 * t)))
    return tests


class _Rotations:
    """The pieces of exp(−i·time·[(k + k′)/2 − Z·(k − k′)/2]⊗L), term by term.

    A term is gathered onto one qubit, turned, and scattered again. These three are kept as pieces
    of their own, so that nothing cancels where an angle is zero: every pair of nodes must have the
    same gates, and so the same noise.
    """

    def __init__(self, builder: Builder, loss: Paulis) -> None:
        self.builder, self.loss = builder, loss
        self.commuting = not loss or not anticommuting(list(loss)).any()
        self._gatherings: dict[PauliString, tuple[Piece, Piece]] = {}

    def around_steps(self, bra: float, ket: float) -> tuple[list[Piece], list[Piece], list[Piece]]:
        """The half step before the first step, the two halves between steps, and the inverse of
        the half step that is one too many at the end.

        The second half takes the terms in reverse order, which makes a step symmetric.
        """
        forward, step = list(self.loss), self.builder.step
        half = self._product(forward, bra, ket, step / 2)
        undone = self._product(forward[::-1], bra, ket, -step / 2)
        if self.commuting:
            return half, self._product(forward, bra, ket, step), undone
        return half, self._product(forward[::-1], bra, ket, step / 2) + half, undone

    def _product(
        self, strings: Sequence[PauliString], bra: float, ket: float, time: float
    ) -> list[Piece]:
        pieces = []
        for string in strings:
            angle = self.loss[string] * time
            steered = (*string, (self.builder.control, "Z"))
            pieces += self._rotation(string, angle * (ket + bra) / 2)
            pieces += self._rotation(steered, angle * (bra - ket) / 2)
        return pieces

    def _rotation(self, string: PauliString, angle: float) -> list[Piece]:
        """exp(−i·angle·P)."""
        builder, root = self.builder, string[0][0]
        if string not in self._gatherings:
            gathering = ladders.gather(string, root, builder.coupling, spare=root)
            undoing = gates.inverse(gathering)
            self._gatherings[string] = builder.lower(gathering), builder.lower(undoing)
        gathered, scattered = self._gatherings[string]
        turn = Gate((root,), np.diag(np.exp([-1j * angle, 1j * angle])))
        return [gathered, builder.lower([turn]), scattered]
