"""The choices that do not depend on time: kind of control, formula, layout and network."""

import contextlib
import dataclasses
import functools
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import cirq
import numpy as np

from cirqcool.compiler import constants
from cirqcool.compiler import formula as formulas
from cirqcool.compiler.coherent_errors import Trust
from cirqcool.compiler.control import Reference, find_reference, reversing_string
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.formula import Formula
from cirqcool.compiler.native import lower
from cirqcool.compiler.placement import Layout, place
from cirqcool.compiler.steps import Sweep, block_sweep, network_sweep
from cirqcool.compiler.synthesis import Method, Synthesis
from cirqcool.compiler.trotter_error import TrotterError, trotter_error
from cirqcool.errors import InputError, suggestion
from cirqcool.problems.problem import Paulis, PauliString, Problem
from cirqcool.processor import NATIVE_GATES, Processor

MAX_TERMS = 10_000
MAX_QUBITS = 1_000


@dataclass(frozen=True, eq=False)
class Design:
    """How a problem's Hadamard tests are built. `energy_family` and `observable_families` use it.

    With a `reference`, only the preparation is controlled. With a `reversal`, a controlled Pauli
    string before and after the evolution turns time back on one branch. With neither, the ancilla
    takes part in every rotation. `central` terms commute with the whole formula, and act once in
    each circuit, for its whole time.

    With `blocks`, each factor is one two-qubit gate, and otherwise the terms go through a Pauli
    network. A `routed` sweep is one that was found together with its formula. `method` and `trust`
    say how two-qubit gates are made of native ones.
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
    trust: Trust = dataclasses.field(default_factory=Trust)

    def made_by(self, method: Method, trust: Trust) -> "Design":
        """The same design with other native gates. What has been searched for is kept."""
        other = dataclasses.replace(self, method=method, trust=trust)
        vars(other).update(sweep=self.sweep, trotter=self.trotter)
        if not self.steered:
            vars(other).update(free_sweep=self.free_sweep)
        return other

    @functools.cached_property
    def synthesis(self) -> Synthesis:
        return Synthesis(self.gate, self.layout.qubits, self.method, self.trust)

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
    def bounds(self) -> tuple[float, float]:
        """An interval that holds every level."""
        low, high = formulas.spectrum_bounds(self.formula.terms | self.central)
        return self.offset + low, self.offset + high

    @functools.cached_property
    def trotter(self) -> TrotterError:
        error = trotter_error(self.formula, self.order, self.problem, self.central)
        return error.shortened(self.branch_share)

    def coupling(self, *, ancilla: bool) -> Coupling:
        return self.layout.coupling.first(self.problem.n_qubits + ancilla)

    @functools.cached_property
    def free_sweep(self) -> Sweep:
        """The evolution without control."""
        if self.routed:
            return self.routed
        coupling = self.coupling(ancilla=not self.coupling(ancilla=False).connected)
        if self.blocks:
            return block_sweep(self.formula, coupling)
        return network_sweep([Formula((layer,)).terms for layer in self.formula.layers], coupling)

    @functools.cached_property
    def sweep(self) -> Sweep:
        """The evolution that the energy stage repeats."""
        if not self.steered:
            return self.free_sweep
        layers = [self._with_ancilla(Formula((layer,)).terms) for layer in self.formula.layers]
        return network_sweep(layers, self.layout.coupling)

    @functools.cached_property
    def central_sweep(self) -> Sweep:
        terms = self.central if self.reference else self._with_ancilla(self.central)
        return network_sweep([terms], self.coupling(ancilla=self.dedicated_ancilla))

    def _with_ancilla(self, terms: Paulis) -> Paulis:
        """−Z⊗H runs the branches in opposite directions. A first-order step is not undone by its
        own reverse, so it takes (1 − Z)/2 ⊗ H instead, which leaves one branch alone."""
        share = 0.5 if self.order == 1 else 1.0
        steered = {(*s, (self.problem.n_qubits, "Z")): -share * c for s, c in terms.items()}
        return steered | ({s: c / 2 for s, c in terms.items()} if self.order == 1 else {})


def design(
    problem: Problem,
    *,
    gateset: str | None = None,
    control: str = "auto",
    order: int = 2,
    processor: Processor | None = None,
    qubits: Sequence[cirq.Qid] | None = None,
    dedicated_ancilla: bool = False,
) -> Design:
    """Find the construction with the fewest two-qubit gates in a step.

    Control needs the gates that a reference needs and more, so "auto" compares the two only on
    small networks, where the luck of the search can outweigh that.
    """
    _check(problem, control, order)
    choices = (_gateset(gateset, processor), order, processor, qubits, dedicated_ancilla)
    reference = None if control == "controlled" else find_reference(problem)
    if reference is None and control == "reference":
        raise InputError(
            'control = "reference" needs a product state that every Trotter factor keeps, as the '
            "vacuum is kept when particle number is conserved. No state with all qubits along "
            '±X, ±Y or ±Z is an eigenstate of this Hamiltonian. Use control = "controlled".'
        )
    found = list(_candidates(problem, reference, *choices))
    networked = not found[-1].blocks and len(problem.hamiltonian) <= constants.SMALL_NETWORK
    if reference and control == "auto" and networked:
        with contextlib.suppress(InputError):  # there may be no room for an ancilla
            found += _candidates(problem, None, *choices)
    return min(found, key=_step_cost) if len(found) > 1 else found[0]


def _candidates(
    problem: Problem,
    reference: Reference | None,
    gateset: str,
    order: int,
    processor: Processor | None,
    qubits: Sequence[cirq.Qid] | None,
    dedicated_ancilla: bool,
) -> Iterator[Design]:
    problem = reference.rotate(problem) if reference else problem
    offset, terms = formulas.split_constants(problem)

    def reversal_of(terms: Paulis) -> PauliString | None:
        return None if reference or order == 1 else reversing_string(list(terms))

    # One-qubit terms are free in an uncontrolled step. N would need the others on both sides of P.
    central = {} if problem.observables else formulas.central_terms(terms)
    if all(len(s) == 1 for s in central) and (reference or reversal_of(terms) is not None):
        central = {}
    terms = {string: c for string, c in terms.items() if string not in central}
    reversal = reversal_of(terms)
    steered = not reference and reversal is None
    dedicated = dedicated_ancilla or not reference or not reference.has_stand_in(problem)
    off_diagonal = any(formulas.flips(s) for o in problem.observables.values() for s in o)
    for formula, blocks in _formulas(terms, steered):
        if reference and formula.energy_of(reference.bits) is None:
            continue
        traffic = _traffic(
            terms or central, problem.n_qubits + (dedicated or off_diagonal), steered
        )
        layout = place(traffic, gate=NATIVE_GATES[gateset], processor=processor, chosen=qubits)
        ancilla = dedicated or not layout.coupling.first(problem.n_qubits).connected
        candidate = Design(
            problem,
            gateset,
            order,
            formula,
            central,
            blocks,
            offset,
            layout,
            reference,
            reversal,
            ancilla,
        )
        yield candidate
        if candidate.embedded:
            return


def _check(problem: Problem, control: str, order: int) -> None:
    controls = ("auto", "controlled", "reference")
    if control not in controls:
        raise InputError(f"There is no control {control!r}. {suggestion(control, controls)}")
    if order not in (1, 2, 4):
        raise InputError(f"The Trotter order must be 1, 2 or 4, but it is {order}.")
    require_compilable(problem)


def require_compilable(problem: Problem) -> None:
    """Refuse a problem that is too large, before any work is spent on it."""
    if len(problem.hamiltonian) > MAX_TERMS or problem.n_qubits > MAX_QUBITS:
        raise InputError(
            f"The compiler takes at most {MAX_TERMS:,} terms on {MAX_QUBITS:,} qubits, and this "
            f"problem has {len(problem.hamiltonian):,} on {problem.n_qubits:,}. "
            "Choose a smaller problem or active space."
        )


def _gateset(gateset: str | None, processor: Processor | None) -> str:
    if gateset is None:
        return processor.default_gateset if processor else "cz"
    if gateset not in NATIVE_GATES:
        raise InputError(f"There is no gate set {gateset!r}. {suggestion(gateset, NATIVE_GATES)}")
    if processor and gateset not in processor.gatesets:
        raise InputError(
            f"{processor.name} does not offer the gate set {gateset!r}. It offers "
            f"{', '.join(processor.gatesets) or 'none'}; or leave circuit.gateset out."
        )
    return gateset


def _formulas(terms: Paulis, steered: bool) -> Iterator[tuple[Formula, bool]]:
    """The formulas worth trying, each with whether its factors are two-qubit blocks."""
    if not steered and (bonds := formulas.bond_formula(terms)):
        yield bonds, True
    yield formulas.string_formula(terms), False


def _traffic(terms: Paulis, size: int, steered: bool) -> np.ndarray:
    """Roughly how many two-qubit gates each pair of qubits needs."""
    traffic = np.zeros((size, size))
    for string in terms:
        qubits = [q for q, _ in string]
        for a, b in itertools.pairwise(qubits):
            traffic[a, b] += 1
        if steered:
            traffic[qubits, -1] += 0.5 / len(qubits)
    return traffic + traffic.T


def _step_cost(candidate: Design) -> int:
    kernel = candidate.sweep.step(0.1, candidate.order)[1]
    return lower(kernel, len(candidate.layout.qubits), candidate.gate).two_qubit_gates
