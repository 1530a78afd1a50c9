"""Finding the design with the fewest two-qubit gates in a step."""

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cirq
import numpy as np

from cirqcool.compiler import constants
from cirqcool.compiler import formula as formulas
from cirqcool.compiler.central import central_terms, split_constants
from cirqcool.compiler.control import Reference, find_reference, reversing_string
from cirqcool.compiler.designs import Design, require_compilable
from cirqcool.compiler.formula import Formula
from cirqcool.compiler.native import lower
from cirqcool.compiler.placement import place
from cirqcool.errors import InputError, suggestion
from cirqcool.problems.problem import Paulis, PauliString, Problem
from cirqcool.processor import NATIVE_GATES, Processor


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

    Args:
        problem: the Hamiltonian, the states and the observables.
        gateset: the native gate. By default, the processor's calibrated one, or CZ.
        control: "reference", "controlled" or "auto".
        order: of the product formula.
        processor: the chip to place the qubits on. With none, all pairs are coupled.
        qubits: the processor's qubits to use, in place of the best.
        dedicated_ancilla: keep a system qubit from standing in for the ancilla.

    Returns:
        The design, from which `energy_test` and `observable_tests` make circuits for any step.
    """
    _check(problem, control, order)
    demands = _Demands(_gateset(gateset, processor), order, processor, qubits, dedicated_ancilla)
    reference = None if control == "controlled" else find_reference(problem)
    if reference is None and control == "reference":
        raise InputError(
            'control = "reference" needs a product state that every Trotter factor keeps, as the '
            "vacuum is kept when particle number is conserved. No state with all qubits along "
            '±X, ±Y or ±Z is an eigenstate of this Hamiltonian. Use control = "controlled".'
        )
    found = list(_candidates(problem, reference, demands))
    networked = not found[-1].blocks and len(problem.hamiltonian) <= constants.SMALL_NETWORK
    if reference and control == "auto" and networked:
        with contextlib.suppress(InputError):  # there may be no room for an ancilla
            found += _candidates(problem, None, demands)
    return min(found, key=_step_cost) if len(found) > 1 else found[0]


@dataclass(frozen=True)
class _Demands:
    """What all candidates share. `design` describes each field."""

    gateset: str
    order: int
    processor: Processor | None
    qubits: Sequence[cirq.Qid] | None
    dedicated_ancilla: bool


def _candidates(
    problem: Problem, reference: Reference | None, demands: _Demands
) -> Iterator[Design]:
    """A design for each formula worth trying, with this reference or with none."""
    problem = reference.rotate(problem) if reference else problem
    offset, terms = split_constants(problem)

    def reversal_of(terms: Paulis) -> PauliString | None:
        return None if reference or demands.order == 1 else reversing_string(list(terms))

    # One-qubit terms are free in an uncontrolled step. N would need the others on both sides of P.
    central = {} if problem.observables else central_terms(terms)
    if all(len(s) == 1 for s in central) and (reference or reversal_of(terms) is not None):
        central = {}
    terms = {string: c for string, c in terms.items() if string not in central}
    reversal = reversal_of(terms)
    steered = not reference and reversal is None
    has_stand_in = reference is not None and reference.has_stand_in(problem.states)
    dedicated = demands.dedicated_ancilla or not has_stand_in
    off_diagonal = any(formulas.flips(s) for o in problem.observables.values() for s in o)
    size = problem.n_qubits + 1 if dedicated or off_diagonal else problem.n_qubits
    layout = place(
        _traffic(terms if terms else central, size, steered),
        gate=NATIVE_GATES[demands.gateset],
        processor=demands.processor,
        chosen=demands.qubits,
    )
    for formula, blocks in _formulas(terms, steered):
        if reference and formula.energy_of(reference.bits) is None:
            continue
        candidate = Design(
            problem=problem,
            gateset=demands.gateset,
            order=demands.order,
            formula=formula,
            central=central,
            blocks=blocks,
            offset=offset,
            layout=layout,
            reference=reference,
            reversal=reversal,
            dedicated_ancilla=dedicated or not layout.coupling.first(problem.n_qubits).connected,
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


def _gateset(gateset: str | None, processor: Processor | None) -> str:
    if gateset is None:
        return processor.default_gateset if processor else "cz"
    if gateset not in NATIVE_GATES:
        raise InputError(f"There is no gate set {gateset!r}. {suggestion(gateset, NATIVE_GATES)}")
    if processor and gateset not in processor.gatesets:
        offered = ", ".join(processor.gatesets) if processor.gatesets else "none"
        raise InputError(
            f"{processor.name} does not offer the gate set {gateset!r}. It offers "
            f"{offered}; or leave circuit.gateset out."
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
            traffic[qubits, -1] += constants.ANCILLA_TRAFFIC / len(qubits)
    return traffic + traffic.T


def _step_cost(candidate: Design) -> int:
    kernel = candidate.sweep.step(constants.COUNTED_STEP, candidate.order)[1]
    return lower(kernel, len(candidate.layout.qubits), candidate.gate).two_qubit_gates
