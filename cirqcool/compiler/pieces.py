"""The native pieces that Hadamard tests are put together from."""

import functools
from dataclasses import dataclass
from typing import Any

from cirqcool import gates
from cirqcool.compiler import ladders
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.designs import Design
from cirqcool.compiler.formula import Formula
from cirqcool.compiler.native import lower
from cirqcool.counts import Kind, Meaning
from cirqcool.errors import InputError
from cirqcool.family import Family, Piece
from cirqcool.gates import Gate


@dataclass(frozen=True)
class Protection:
    """What the circuits carry against noise. A `fold` of 3 runs each piece, its inverse and
    the piece again."""

    verification: bool = True
    twirls: int = 0
    decoupling: bool = False
    fold: int = 1


UNPROTECTED = Protection()


@dataclass(frozen=True, eq=False)
class Builder:
    """The pieces that a design's tests share at one step size."""

    design: Design
    step: float
    protection: Protection
    ancilla: bool

    def __post_init__(self) -> None:
        if not (self.ancilla or self.protection.verification):
            raise InputError(
                "A system qubit can stand in for the ancilla only with verification, or the state "
                "would interfere with itself. Design with dedicated_ancilla=True."
            )

    @functools.cached_property
    def coupling(self) -> Coupling:
        return self.design.coupling(ancilla=self.ancilla)

    @functools.cached_property
    def differing(self) -> list[int]:
        """The qubits in which an initial basis state differs from the reference."""
        state, reference = self.design.problem.state, self.design.reference
        assert reference is not None
        assert isinstance(state, tuple)
        return [q for q, bit in enumerate(state) if bit != reference.bits[q]]

    @functools.cached_property
    def control(self) -> int:
        if self.ancilla:
            return self.design.problem.n_qubits
        return self.differing[len(self.differing) // 2]

    @functools.cached_property
    def opening(self) -> list[Gate]:
        """Prepare the state; with a reference, prepare that instead where the control is 0."""
        state, reference = self.design.problem.state, self.design.reference
        if reference is None:
            return ladders.routed(ladders.preparation(state), self.coupling)
        filling = ladders.preparation(reference.bits)
        if isinstance(state, tuple):
            targets = [q for q in self.differing if q != self.control]
            return ladders.fan_out(self.control, targets, self.coupling) + filling
        chosen = ladders.controlled_preparation(ladders.preparation(state) + filling, self.control)
        return ladders.routed(chosen, self.coupling) + filling

    @functools.cached_property
    def free_evolution(self) -> tuple[list[Gate], list[Gate]]:
        return self.design.free_sweep.step(self.step * self.design.branch_share, self.design.order)

    @functools.cached_property
    def evolution(self) -> tuple[list[Gate], list[Gate]]:
        """The gates that enter the evolution of the energy test, and its kernel."""
        design = self.design
        enter, kernel = design.sweep.step(self.step * design.branch_share, design.order)
        if design.reversal is not None:  # on the branch where the control is 0
            everywhere = [Gate((q,), gates.PAULI[letter]) for q, letter in design.reversal]
            undone = ladders.controlled_pauli(self.control, design.reversal, self.coupling)
            enter = everywhere + undone + enter
        return enter, kernel

    @functools.cached_property
    def head(self) -> Piece:
        return self.lower([Gate((self.control,), gates.H), *self.opening, *self.evolution[0]])

    @functools.cached_property
    def steered_step(self) -> Piece:
        return self.repeated(self.evolution[1])

    @functools.cached_property
    def free_steps(self) -> dict[int, Piece]:
        kernel = self.free_evolution[1]
        return {1: self.repeated(kernel), -1: self.repeated(gates.inverse(kernel))}

    @functools.cached_property
    def release(self) -> Piece:
        """From the controlled evolution to the free one."""
        return self.lower(gates.inverse(self.evolution[0]) + self.free_evolution[0])

    @functools.cached_property
    def turnaround(self) -> tuple[Piece, Piece]:
        """Out of the evolution, and into it again."""
        return self.lower(gates.inverse(self.evolution[0])), self.lower(self.evolution[0])

    @functools.cached_property
    def closing_tails(self) -> tuple[Piece, ...]:
        """Leave the evolution and, where there is a reference, undo the preparation."""
        opened = self.opening if self.design.reference else []
        entered = [] if self.design.central else self.evolution[0]
        return self.tails(gates.inverse(opened + entered))

    def central(self, steps: int) -> Piece:
        """Leave the evolution, and apply the central terms for the time of so many steps."""
        sequence = self.design.central_sweep.once(steps * self.step * self.design.branch_share)
        once = lower(sequence, self.coupling.size, self.design.gate, rigid=True)
        return Piece.join([self.turnaround[0], once])

    def tails(self, closing: list[Gate]) -> tuple[Piece, ...]:
        """Measure the control along X for a real part, and along Y for an imaginary one."""
        body = self.lower(closing)
        turns = [[Gate((self.control,), gates.TO_Z[axis])] for axis in "XY"]
        return tuple(Piece.join([body, self.lower(turn)]) for turn in turns)

    def lower(self, sequence: list[Gate]) -> Piece:
        piece = lower(sequence, self.coupling.size, self.design.gate)
        if self.protection.fold == 1:
            return piece
        undone = lower(gates.inverse(sequence), self.coupling.size, self.design.gate)
        return Piece.join([piece] + [undone, piece] * (self.protection.fold // 2))

    def repeated(self, kernel: list[Gate]) -> Piece:
        """A step. Decoupling gives an idle ancilla an even train of X pulses."""
        piece = self.lower(kernel)
        busy = any(self.control in gate.qubits for gate in kernel)
        if busy or not (self.ancilla and self.protection.decoupling):
            return piece
        singles, pulsed = piece.singles.copy(), piece.pulsed.copy()
        train = slice(len(pulsed) // 2 * 2)
        singles[train, self.control], pulsed[train, self.control] = gates.X, True
        return Piece(singles, piece.pairs, pulsed)

    def family(
        self,
        tails: tuple[Piece, ...],
        also_measured: tuple[int, ...] = (),
        **pieces: Any,
    ) -> Family:
        size = self.coupling.size
        verify = self.design.reference and self.protection.verification
        return Family(
            self.design.layout.qubits[:size],
            self.design.gate,
            self.head,
            tails,
            measured=(self.control, *also_measured),
            verified=tuple(q for q in range(size) if verify and q != self.control),
            ancilla=self.control if self.ancilla else None,
            twirls=self.protection.twirls,
            **pieces,
        )

    def meaning(self, kind: Kind, family: Family, **terms: Any) -> Meaning:
        design = self.design
        whole = Formula((*design.formula.layers, (design.central,)))
        shift = whole.energy_of(design.reference.bits) if design.reference else 0.0
        return Meaning(
            kind,
            qubits=tuple(str(family.qubits[q]) for q in family.measured),
            verified=bool(family.verified),
            offset=design.offset + (shift or 0.0),
            step=self.step,
            fold=self.protection.fold,
            **terms,
        )
