"""The choices that do not depend on time: kind of control, formula, layout and network."""

import dataclasses
import functools
from dataclasses import dataclass
from typing import Literal

import cirq

from cirqcool.compiler import formula as formulas
from cirqcool.compiler.coherent_errors import Trust
from cirqcool.compiler.control import Reference
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.fit_shift import FitShift
from cirqcool.compiler.formula import Formula
from cirqcool.compiler.network_sweep import network_sweep
from cirqcool.compiler.placement import Layout
from cirqcool.compiler.state_routing import on_couplers
from cirqcool.compiler.steps import Sweep, block_sweep
from cirqcool.compiler.synthesis import Method, Synthesis
from cirqcool.compiler.trotter_error import TrotterError, trotter_error
from cirqcool.errors import InputError
from cirqcool.problems.problem import Paulis, PauliString, Problem, State
from cirqcool.processor import NATIVE_GATES

MAX_TERMS = 10_000
MAX_QUBITS = 1_000


@dataclass(frozen=True, eq=False)
class Design:
    """How a problem's Hadamard tests are built. The tests of `hadamard.py` use it.

    With a `reference`, only the preparation is controlled. With a `reversal`, a controlled Pauli
    string before and after the evolution turns time back on one branch. With neither, the ancilla
    takes part in every rotation.

    Attributes:
        problem: what the circuits run: the user's problem, or one that stands for it.
        gateset: the name of the native gate.
        order: of the product formula.
        formula: the terms of a step.
        central: terms that commute with the formula, and act once in each circuit.
        blocks: whether each factor is one two-qubit gate.
        offset: the constant energy that no circuit holds.
        layout: the qubits.
        reference: a product state that every factor keeps.
        reversal: a Pauli string that anticommutes with every term.
        dedicated_ancilla: whether the control is a qubit of its own.
        routed: the sweep, if it was found together with the formula.
        method, trust: how two-qubit gates are made of native ones, see `synthesis.py`.
        fit_shift: how far the levels of `problem` may be from the user's.
    """

    problem: Problem
    gateset: str
    order: int
    formula: Formula
    central: Paulis
    blocks: bool
    offset: float
    layout: Layout
    reference: Reference | None
    reversal: PauliString | None
    dedicated_ancilla: bool
    routed: Sweep | None = None
    method: Method = "nominal"
    fit_shift: FitShift = dataclasses.field(default_factory=FitShift)
    trust: Trust = dataclasses.field(default_factory=Trust)

    def made_by(self, method: Method, trust: Trust) -> "Design":
        """The same design with other native gates. What has been searched for is kept."""
        other = dataclasses.replace(self, method=method, trust=trust)
        vars(other).update(sweep=self.sweep, trotter=self.trotter, states=self.states)
        if not self.steered:
            vars(other).update(free_sweep=self.free_sweep)
        return other

    @functools.cached_property
    def synthesis(self) -> Synthesis:
        return Synthesis(self.gate, self.layout.qubits, self.method, self.trust)

    def phase_error(self, step: float, *, twirled: bool) -> float:
        """The standard deviation of the phase that coherent errors add to a level in one step.
        The level moves by that over the step."""
        if self.trust.ideal:
            return 0.0
        _, kernel = self.sweep.step(step * self.branch_share, self.order)
        reference = self.reference is not None
        return self.synthesis.phase_error(kernel, twirled=twirled, reference=reference)

    @property
    def embedded(self) -> bool:
        """Whether every bond is one block on coupled qubits, which no network improves on."""
        supports = map(formulas.support, self.formula.factors)
        bonds = [qubits for qubits in supports if len(qubits) > 1]
        return self.blocks and all(self.layout.coupling.graph.has_edge(*bond) for bond in bonds)

    @property
    def control(self) -> Literal["reference", "controlled"]:
        return "reference" if self.reference else "controlled"

    @property
    def gate(self) -> cirq.Gate:
        return NATIVE_GATES[self.gateset]

    @property
    def steered(self) -> bool:
        """Whether the ancilla takes part in the steps."""
        return self.reference is None and self.reversal is None

    @property
    def idle_ancilla(self) -> bool:
        return not self.steered and len(self.layout.qubits) > self.problem.n_qubits

    @property
    def branch_share(self) -> float:
        """The part of a step for which each branch evolves: directional control goes both ways."""
        return 1.0 if self.reference or self.order == 1 else 0.5

    @functools.cached_property
    def reference_energy(self) -> float:
        """The energy, beyond the offset, from which the circuits measure all others."""
        if self.reference is None:
            return 0.0
        energy = Formula((*self.formula.layers, (self.central,))).energy_of(self.reference.bits)
        assert energy is not None
        return energy

    @functools.cached_property
    def bounds(self) -> tuple[float, float]:
        """An interval that holds every level."""
        low, high = formulas.spectrum_bounds(self.formula.terms | self.central)
        return self.offset + low, self.offset + high

    @functools.cached_property
    def trotter(self) -> TrotterError:
        error = trotter_error(self.formula, self.order, self.problem, self.central)
        return error.shortened(self.branch_share)

    def coupling(self, *, ancilla: bool) -> Coupling:
        """The couplers among the system's qubits, with the ancilla's or without."""
        size = self.problem.n_qubits
        return self.layout.coupling.first(size + 1 if ancilla else size)

    @functools.cached_property
    def states(self) -> tuple[State, ...]:
        """The problem's states, as the circuits prepare them."""
        states, coupling = self.problem.states, self.coupling(ancilla=False)
        if self.reference is None and len(states) > 1:  # under control, a SWAP saves nothing
            return states
        routed = tuple(on_couplers(state, coupling) for state in states)
        if self.dedicated_ancilla or self.reference is None:
            return routed
        # With its SWAPs, a very long circuit may no longer be seen to keep the reference.
        return routed if self.reference.has_stand_in(routed) else states

    @functools.cached_property
    def free_sweep(self) -> Sweep:
        """The evolution without control."""
        if self.routed:
            return self.routed
        coupling = self.coupling(ancilla=not self.coupling(ancilla=False).connected)
        if self.blocks:
            return block_sweep(self.formula, coupling)
        return network_sweep(self.formula.layer_terms, coupling)

    @functools.cached_property
    def sweep(self) -> Sweep:
        """The evolution that the energy stage repeats."""
        if not self.steered:
            return self.free_sweep
        layers = [self._with_ancilla(terms) for terms in self.formula.layer_terms]
        return network_sweep(layers, self.layout.coupling)

    @functools.cached_property
    def central_sweep(self) -> Sweep:
        """The evolution under the central terms."""
        terms = self.central if self.reference else self._with_ancilla(self.central)
        return network_sweep([terms], self.coupling(ancilla=self.dedicated_ancilla))

    def _with_ancilla(self, terms: Paulis) -> Paulis:
        """−Z⊗H runs the branches in opposite directions. A first-order step is not undone by its
        own reverse, so it takes (1 − Z)/2 ⊗ H instead, which leaves one branch alone."""
        share = 0.5 if self.order == 1 else 1.0
        steered = {(*s, (self.problem.n_qubits, "Z")): -share * c for s, c in terms.items()}
        return steered | ({s: c / 2 for s, c in terms.items()} if self.order == 1 else {})


def require_compilable(problem: Problem) -> None:
    """Refuse a problem that is too large, before any work is spent on it."""
    if len(problem.hamiltonian) > MAX_TERMS or problem.n_qubits > MAX_QUBITS:
        raise InputError(
            f"The compiler takes at most {MAX_TERMS:,} terms on {MAX_QUBITS:,} qubits, and this "
            f"problem has {len(problem.hamiltonian):,} on {problem.n_qubits:,}. "
            "Choose a smaller problem or active space."
        )
