"""Hadamard tests for D and for N, as circuit families."""

import dataclasses
import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cirqcool import gates
from cirqcool.compiler.designs import Design
from cirqcool.compiler.formula import flips
from cirqcool.compiler.joint_reading import (
    commuting_groups,
    joint_read_out,
    second_preparation,
    with_room_for_ancilla,
)
from cirqcool.compiler.pieces import UNPROTECTED, Builder, Protection
from cirqcool.compiler.strings import (
    Readout,
    in_users_axes,
    inserted_string,
    qubitwise_groups,
    read_out,
)
from cirqcool.counts import Meaning
from cirqcool.family import Family, Piece
from cirqcool.problems.problem import PauliString, label


@dataclass(frozen=True, eq=False)
class HadamardTest:
    """A family, what it measures, and how its circuits answer for pairs of times.

    Attributes:
        family: the circuits.
        meaning: how their counts become an amplitude.
        repeats: takes t and t′, in steps, and gives the two repeat counts. A negative count means
            that the pair belongs to another family of the same terms, which runs that way.
    """

    family: Family
    meaning: Meaning
    repeats: Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, ...]]


def energy_test(design: Design, step: float, protection: Protection = UNPROTECTED) -> HadamardTest:
    """The test of ⟨ψ|U(t)|ψ⟩, for t any multiple of the step.

    Args:
        design: how the circuits are built.
        step: the length of a Trotter step.
        protection: what the circuits carry against noise.

    Returns:
        The test. Its circuit with j steps measures t = j·step, but for the phase of the offset.
    """
    return energy_tests(design, step, protection)[0]


def energy_tests(
    design: Design,
    step: float,
    protection: Protection = UNPROTECTED,
    entries: Sequence[tuple[int, int]] = ((0, 0),),
) -> list[HadamardTest]:
    """The test of ⟨φ_a|U(t)|φ_b⟩ for each entry (a, b), as places among the problem's states."""
    builder = Builder(design, step, protection, ancilla=design.dedicated_ancilla)
    return [_energy_test(builder.between(*entry)) for entry in entries]


def _energy_test(builder: Builder) -> HadamardTest:
    middle = builder.central(0) if builder.design.central else None
    family = builder.family(builder.closing_tails, step=builder.steered_step, middle=middle)
    if middle is not None:
        family = dataclasses.replace(family, middle_at=builder.central)
    return HadamardTest(family, builder.meaning("energy", family), lambda t, _: (t, 0 * t))


def observable_tests(
    design: Design,
    step: float,
    protection: Protection = UNPROTECTED,
    *,
    shared_qubits: int = 5,
    jointly: bool = False,
    entries: Sequence[tuple[int, int]] = ((0, 0),),
) -> list[list[HadamardTest]]:
    """The tests of ⟨φ_a|U(t′)† P U(t)|φ_b⟩, for the identity and each observable's terms.

    Args:
        design: how the circuits are built.
        step: the length of a Trotter step.
        protection: what the circuits carry against noise.
        shared_qubits: without a reference, terms that commute qubit by qubit form a group on at
            most this many qubits.
        jointly: let any terms that commute form a group, with a reference too. It needs
            `can_read_jointly`.
        entries: each (a, b), as places among the problem's states.

    Returns:
        A list for each group of terms, with a test for each entry and direction of time.
    """
    groups = term_groups(design, shared_qubits, jointly=jointly)
    if not groups:
        return []
    ancilla = design.dedicated_ancilla or any(flips(s) for group in groups for s in group)
    if jointly:
        design, ancilla = with_room_for_ancilla(design), True
        protection = dataclasses.replace(protection, verification=False)
    builder = Builder(design, step, protection, ancilla=ancilla)
    builders = [builder.between(*entry) for entry in entries]
    if design.reference and not jointly:
        return [
            [test for each in builders for test in _reference_tests(each, string)]
            for (string,) in groups
        ]
    middles = {
        each: second_preparation(each) if design.reference else each.release for each in builders
    }
    readouts = [joint_read_out(group) if jointly else read_out(group, builder) for group in groups]
    return [
        [test for each in builders for test in _reading_tests(each, middles[each], readout)]
        for readout in readouts
    ]


def term_groups(
    design: Design, shared_qubits: int, *, jointly: bool = False
) -> list[list[PauliString]]:
    """The observables' terms as `observable_tests` reads them together, and in its order."""
    strings = sorted({s for terms in design.problem.observables.values() for s in terms} - {()})
    if jointly:
        return commuting_groups(tuple(strings))
    if design.reference and strings:
        return [[string] for string in [(), *strings]]
    return qubitwise_groups(strings, shared_qubits)


def readout_test(test: HadamardTest) -> HadamardTest:
    """Circuits that prepare the measured qubits of a test in all zeros and in all ones."""
    family = test.family
    layers = np.array([[gates.I2] * len(family.qubits)] * 2)
    layers[1, list(family.measured)] = gates.X
    zeros, ones = map(Piece.of_layer, layers)
    bare = Family(
        family.qubits,
        family.gate,
        head=zeros,
        tails=(zeros, ones),
        measured=family.measured,
        verified=family.verified,
        ancilla=family.ancilla,
    )
    meaning = Meaning("readout", test.meaning.qubits, test.meaning.verified)
    return HadamardTest(bare, meaning, lambda t, _: (0 * t, 0 * t))


def _reference_tests(builder: Builder, string: PauliString) -> Iterator[HadamardTest]:
    """Evolve, apply the string on the state's branch, evolve back, and undo the preparation."""
    middle, sign, added_gates = inserted_string(builder, string)
    surplus = added_gates / max(builder.steered_step.two_qubit_gates, 1)
    name = label(in_users_axes(builder.design, string))
    for out, back in ((1, -1), (1, 1), (-1, 1)):
        family = builder.family(
            builder.closing_tails,
            step=builder.free_steps[out],
            middle=middle,
            second=builder.free_steps[back],
        )
        meaning = builder.meaning(
            "observable", family, parities={name: 0}, signs={name: sign}, surplus=surplus
        )
        yield HadamardTest(family, meaning, functools.partial(_out_and_back, out, back))


def _reading_tests(builder: Builder, middle: Piece, readout: Readout) -> Iterator[HadamardTest]:
    """Evolve the branches apart, then both alike, and measure the terms beside the ancilla."""
    parities = {"": 0} | {label(string): mask for string, mask in readout.parities.items()}
    signs = {"": 1} | {label(string): sign for string, sign in readout.signs.items()}
    tails = builder.tails(gates.inverse(builder.free_evolution[0]) + readout.rotation)
    for direction in (1, -1):
        family = builder.family(
            tails,
            also_measured=readout.qubits,
            step=builder.steered_step,
            middle=middle,
            second=builder.free_steps[direction],
        )
        meaning = builder.meaning("observable", family, parities=parities, signs=signs)
        repeats = functools.partial(_apart_and_along, direction, builder.design.branch_share < 1)
        yield HadamardTest(family, meaning, repeats)


def _out_and_back(out: int, back: int, t: np.ndarray, u: np.ndarray) -> tuple[np.ndarray, ...]:
    return along(out, t), along(-back, u)


def _apart_and_along(
    direction: int, directional: bool, t: np.ndarray, u: np.ndarray
) -> tuple[np.ndarray, ...]:
    return t - u, along(direction, t + u if directional else u)


def along(direction: int, steps: np.ndarray) -> np.ndarray:
    """The repeats in one direction. No steps at all count as forward."""
    return steps if direction > 0 else np.where(steps < 0, -steps, -1)
