"""The native pieces that Hadamard tests are put together from."""

import dataclasses
import functools
from dataclasses import dataclass
from typing import Any

from cirqcool import gates
from cirqcool.compiler import ladders
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.designs import Design
from cirqcool.compiler.opening import opening, stand_in
from cirqcool.counts import Kind, Meaning
from cirqcool.errors import InputError
from cirqcool.family import Family, Piece
from cirqcool.gates import Gate


@dataclass(frozen=True)
class Protection:
    """What the circuits carry against noise.

    Attributes:
        verification: whether a shot counts only if the system is read in the reference state.
        twirls: the random instances of each circuit, or 0 for none.
        decoupling: whether an idle ancilla gets a train of X pulses.
        fold: an odd factor on the noise. At 3 each piece runs, then its inverse, then the piece.
    """

    verification: bool = True
    twirls: int = 0
    decoupling: bool = False
    fold: int = 1


UNPROTECTED = Protection()


@dataclass(frozen=True, eq=False)
class Builder:
    """The pieces that a design's tests share at one step size.

    `bra` and `ket` are places among the problem's states. A builder for another pair of states
    takes its steps from its `origin`, as they are the same.
    """

    design: Design
    step: float
    protection: Protection
    ancilla: bool
    bra: int = 0
    ket: int = 0
    origin: "Builder | None" = None

    def __post_init__(self) -> None:
        if not (self.ancilla or self.protection.verification):
            raise InputError(
                "A system qubit can stand in for the ancilla only with verification, or the state "
                "would interfere with itself. Design with dedicated_ancilla=True."
            )

    @functools.cached_property
    def coupling(self) -> Coupling:
        return self.design.coupling(ancilla=self.ancilla)

    def between(self, bra: int, ket: int) -> "Builder":
        """The builder for amplitudes ⟨φ_bra|…|φ_ket⟩."""
        return dataclasses.replace(self, bra=bra, ket=ket, origin=self)

    @functools.cached_property
    def control(self) -> int:
        """The qubit that is measured. A stand-in is that of the bra, which the tail undoes."""
        return self._control_of(self.bra)

    @functools.cached_property
    def opening(self) -> list[Gate]:
        """Prepare the ket where the control is 1. Where it is 0, the reference or else the bra."""
        if self.design.reference:
            return self._beside_reference(self.ket)
        states = self.design.states
        return opening(states[self.bra], states[self.ket], self.control, self.coupling)

    def _control_of(self, place: int) -> int:
        problem, reference = self.design.problem, self.design.reference
        if self.ancilla:
            return problem.n_qubits
        assert reference is not None
        qubit = stand_in(self.design.states[place], reference.bits)
        assert qubit is not None
        return qubit

    def _beside_reference(self, place: int) -> list[Gate]:
        reference, state = self.design.reference, self.design.states[place]
        assert reference is not None
        return opening(reference.bits, state, self._control_of(place), self.coupling)

    @functools.cached_property
    def free_evolution(self) -> tuple[list[Gate], list[Gate]]:
        """The gates that enter the evolution without control, and its kernel."""
        if self.origin:
            return self.origin.free_evolution
        return self.design.free_sweep.step(self.step * self.design.branch_share, self.design.order)

    @functools.cached_property
    def evolution(self) -> tuple[list[Gate], list[Gate]]:
        """The gates that enter the evolution of the energy test, and its kernel."""
        if self.origin:
            return self.origin.evolution
        design = self.design
        enter, kernel = design.sweep.step(self.step * design.branch_share, design.order)
        if design.reversal is not None:  # on the branch where the control is 0
            everywhere = [Gate((q,), gates.PAULI[letter]) for q, letter in design.reversal]
            undone = ladders.controlled_pauli(self.control, design.reversal, self.coupling)
            enter = everywhere + undone + enter
        return enter, kernel

    @functools.cached_property
    def head(self) -> Piece:
        """Split the branches, prepare their states, and enter the evolution."""
        split = Gate((self._control_of(self.ket),), gates.H)
        return self.lower([split, *self.opening, *self.evolution[0]])

    @functools.cached_property
    def steered_step(self) -> Piece:
        """One step of the evolution in which the two branches part."""
        return self.origin.steered_step if self.origin else self.repeated(self.evolution[1])

    @functools.cached_property
    def free_steps(self) -> dict[int, Piece]:
        """One step that both branches take alike, by its direction in time."""
        if self.origin:
            return self.origin.free_steps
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
        """Leave the evolution and, where there is a reference, undo the bra's preparation."""
        opened = self._beside_reference(self.bra) if self.design.reference else []
        entered = [] if self.design.central else self.evolution[0]
        return self.tails(gates.inverse(opened + entered))

    def central(self, steps: int) -> Piece:
        """Leave the evolution, and apply the central terms for the time of so many steps.

        The gates stand in the same places for any number of steps.
        """
        sequence = self.design.central_sweep.once(steps * self.step * self.design.branch_share)
        once = self.design.synthesis.lower(sequence, self.coupling.size, rigid=True)
        return Piece.join([self.turnaround[0], once])

    def tails(self, closing: list[Gate]) -> tuple[Piece, ...]:
        """Measure the control along X for a real part, and along Y for an imaginary one."""
        body = self.lower(closing)
        turns = [[Gate((self.control,), gates.TO_Z[axis])] for axis in "XY"]
        return tuple(Piece.join([body, self.lower(turn)]) for turn in turns)

    def lower(self, sequence: list[Gate]) -> Piece:
        """Gates on coupled qubits as a native piece, folded as the protection asks."""
        piece = self.design.synthesis.lower(sequence, self.coupling.size)
        if self.protection.fold == 1:
            return piece
        undone = self.design.synthesis.lower(gates.inverse(sequence), self.coupling.size)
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
        return Piece(singles, piece.pairs, pulsed, piece.action)

    def family(
        self,
        tails: tuple[Piece, ...],
        also_measured: tuple[int, ...] = (),
        *,
        step: Piece,
        middle: Piece | None = None,
        second: Piece | None = None,
    ) -> Family:
        """The circuits head · step^j · middle · second^k · tail. The control is read first."""
        size = self.coupling.size
        verify = self.design.reference and self.protection.verification
        synthesis = self.design.synthesis
        given = [piece for piece in (step, middle, second) if piece is not None]
        return Family(
            self.design.layout.qubits[:size],
            self.design.gate,
            self.head,
            tails,
            measured=(self.control, *also_measured),
            verified=tuple(q for q in range(size) if verify and q != self.control),
            ancilla=self.control if self.ancilla else None,
            twirls=self.protection.twirls,
            twirl_span=synthesis.twirl_span,
            pair_twirls=synthesis.pair_twirls([self.head, *tails, *given]),
            step=step,
            middle=middle,
            second=second,
        )

    def meaning(self, kind: Kind, family: Family, **terms: Any) -> Meaning:
        """How to read a family's counts. `terms` are further fields of the `Meaning`."""
        return Meaning(
            kind,
            qubits=tuple(str(family.qubits[q]) for q in family.measured),
            verified=bool(family.verified),
            offset=self.design.offset + self.design.reference_energy,
            step=self.step,
            fold=self.protection.fold,
            bra=self.bra,
            ket=self.ket,
            **terms,
        )
