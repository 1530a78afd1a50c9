"""Hadamard tests of ⟨ψ|U(t′)† P_b U(t) P_a U(t″)|ψ⟩, for t ≥ 0, t″ ≥ 0 and t′ ≤ 0.

The outer evolutions make the two cooling filters, and the inner one the correlation in time. A
family repeats only two steps, so each family has one of the three lengths written into its head.
"""

import dataclasses
import functools
from collections.abc import Iterator, Sequence

import numpy as np

from cirqcool import gates
from cirqcool.compiler import ladders
from cirqcool.compiler.designs import Design
from cirqcool.compiler.hadamard import HadamardTest, along
from cirqcool.compiler.pieces import Builder, Protection
from cirqcool.compiler.strings import in_own_axes, inserted_string
from cirqcool.family import Family, Piece
from cirqcool.gates import Gate
from cirqcool.problems.problem import PauliString


def correlation_tests(
    design: Design,
    step: float,
    protection: Protection,
    *,
    strings: Sequence[PauliString],
    pairs: Sequence[tuple[int, int]],
    filter_steps: Sequence[int],
) -> Iterator[HadamardTest]:
    """The tests for pairs (b, a) of places among the strings, which become `bra` and `ket`.

    Args:
        design: for H, with a dedicated ancilla.
        filter_steps: the values that t″ and −t′ take, in steps.
    """
    builder = Builder(design, step, protection, ancilla=True)
    own = [in_own_axes(design, string) for string in strings]
    build = _beside_reference if design.reference else _under_control
    return build(builder, own, pairs, filter_steps)


def _beside_reference(
    builder: Builder,
    strings: Sequence[PauliString],
    pairs: Sequence[tuple[int, int]],
    filter_steps: Sequence[int],
) -> Iterator[HadamardTest]:
    """Everything acts on the state's branch in turn. The head holds U(t″) and P_a."""
    forward = builder.free_steps[1]
    insertions = [inserted_string(builder, string) for string in strings]
    for lead in filter_steps:
        filtered = Piece.join([builder.head, *[forward] * lead])
        heads = {a: Piece.join([filtered, insertions[a].piece]) for _, a in pairs}
        for b, a in pairs:
            family = builder.family(
                builder.closing_tails, step=forward, middle=insertions[b].piece, second=forward
            )
            family = dataclasses.replace(family, head=heads[a])
            sign = insertions[a].sign * insertions[b].sign
            yield _test(builder, family, (b, a), sign, functools.partial(_in_turn, lead))


def _under_control(
    builder: Builder,
    strings: Sequence[PauliString],
    pairs: Sequence[tuple[int, int]],
    filter_steps: Sequence[int],
) -> Iterator[HadamardTest]:
    """The branches evolve apart for t″ − t′, which the head holds, and then both alike. Then one
    gets P_a and the other P_b, and they evolve apart for t."""
    leave, enter = gates.inverse(builder.free_evolution[0]), builder.evolution[0]
    middles = {
        (b, a): builder.lower(leave + _either(builder, strings[b], strings[a]) + enter)
        for b, a in pairs
    }
    directional = builder.design.branch_share < 1
    for apart in sorted({ket + bra for ket in filter_steps for bra in filter_steps}):
        head = Piece.join([builder.head, *[builder.steered_step] * apart, builder.release])
        for direction, pair in ((direction, pair) for direction in (1, -1) for pair in pairs):
            family = builder.family(
                builder.closing_tails,
                step=builder.free_steps[direction],
                middle=middles[pair],
                second=builder.steered_step,
            )
            repeats = functools.partial(_apart_first, apart, direction, directional)
            yield _test(builder, dataclasses.replace(family, head=head), pair, 1, repeats)


def _either(builder: Builder, on_zero: PauliString, on_one: PauliString) -> list[Gate]:
    """One string where the control is 0, and another where it is 1."""
    sequence = [Gate((q,), gates.PAULI[letter]) for q, letter in on_zero]
    for string in filter(None, (on_zero, on_one)):
        sequence += ladders.controlled_pauli(builder.control, string, builder.coupling)
    return sequence


def _test(
    builder: Builder, family: Family, pair: tuple[int, int], sign: int, repeats: functools.partial
) -> HadamardTest:
    meaning = builder.meaning("observable", family, signs={"": sign})
    return HadamardTest(family, dataclasses.replace(meaning, bra=pair[0], ket=pair[1]), repeats)


def _in_turn(lead: int, t: np.ndarray, bra: np.ndarray, ket: np.ndarray) -> tuple[np.ndarray, ...]:
    return np.where(ket == lead, t, -1), -bra


def _apart_first(
    apart: int, direction: int, directional: bool, t: np.ndarray, bra: np.ndarray, ket: np.ndarray
) -> tuple[np.ndarray, ...]:
    together = along(direction, ket + bra if directional else bra)
    return together, np.where(ket - bra == apart, t, -1)
