"""Hadamard tests with a different Hamiltonian on each side: ⟨ψ|U_k′(t)† P U_k(t)|ψ⟩.

Here U_k(t) = exp(−i(H + kL)t). The control's branch 1 evolves under H + kL and its branch 0 under
H + k′L, which together is H + [(k + k′)/2 − Z·(k − k′)/2]⊗L. So only L is controlled, the circuit
lasts t and not 2t, and P is read beside the control, which serves commuting terms at once.
"""

import dataclasses
import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from cirqcool import gates
from cirqcool.compiler import ladders
from cirqcool.compiler.designs import Design
from cirqcool.compiler.formula import anticommuting
from cirqcool.compiler.hadamard import HadamardTest
from cirqcool.compiler.opening import opening
from cirqcool.compiler.pieces import Builder, Protection
from cirqcool.compiler.strings import in_own_axes, in_users_axes, qubitwise_groups, read_out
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
    unitary = enter + kernel + gates.inverse(enter)
    state = opening(design.problem.state, design.problem.state, builder.control, builder.coupling)
    tests: list[list[HadamardTest]] = [[] for _ in groups]
    for bra, ket in itertools.combinations_with_replacement(range(len(nodes)), 2):
        half, whole = _loss_gates(builder, loss, nodes[bra], nodes[ket])
        head = builder.lower([Gate((builder.control,), gates.H), *state, *half])
        repeated = builder.lower(unitary + whole)
        for own, readout in zip(tests, readouts, strict=True):
            tails = builder.tails(gates.inverse(half) + readout.rotation)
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


def _loss_gates(
    builder: Builder, loss: Paulis, bra: float, ket: float
) -> tuple[list[Gate], list[Gate]]:
    """The loss for half a step, and for the two halves that meet between steps.

    The second half takes the terms in reverse order, which makes the step symmetric.
    """

    def rotations(strings: Sequence[PauliString], time: float) -> Iterator[Gate]:
        for string in strings:
            angle = loss[string] * time
            yield from _rotation(builder, string, angle * (ket + bra) / 2)
            yield from _rotation(
                builder, (*string, (builder.control, "Z")), angle * (bra - ket) / 2
            )

    forward = list(loss)
    half = list(rotations(forward, builder.step / 2))
    if forward and anticommuting(forward).any():
        return half, [*rotations(forward[::-1], builder.step / 2), *half]
    return half, list(rotations(forward, builder.step))


def _rotation(builder: Builder, string: PauliString, angle: float) -> list[Gate]:
    """exp(−i·angle·P)."""
    root = string[0][0]
    gathering = ladders.gather(string, root, builder.coupling, spare=root)
    turn = Gate((root,), np.diag(np.exp([-1j * angle, 1j * angle])))
    return [*gathering, turn, *gates.inverse(gathering)]
