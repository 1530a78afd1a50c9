"""Two-qubit gates per added second-order Trotter step: cirqcool beside Qiskit and Cirq.

Every tool gets the same Pauli rotations in the same order, with half-steps already merged, and the
same coupling graph. A peer's count is the growth of its circuit from four steps to eight
(fewer for H₄), so what it spends at the two ends is not charged. Unlike ours, its steps need not
end in the layout that they began with.

Run `python -m benchmarks.gate_counts`. It needs Qiskit and PySCF.
"""

import functools
import itertools
from collections.abc import Callable
from pathlib import Path

import cirq
import networkx as nx
import qiskit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HLSConfig

import cirqcool
from benchmarks.steps import STEP, our_count, per_added_step
from cirqcool import compiler
from cirqcool.compiler.control import find_reference
from cirqcool.compiler.formula import Formula
from cirqcool.problems.problem import PauliString
from cirqcool.processor import Processor

EXPERIMENTS = Path(__file__).parent.parent / "hamiltonians"
PROBLEMS = {"XXZ 8-ring": "xxz_ring", "Ising 3×3": "ising_grid", "H₂": "h2", "H₄": "h4"}
SEEDS = range(5)

#: Pauli strings P and angles θ, for exp(−iθP), in the order in which they act.
Rotations = list[tuple[PauliString, float]]


def rotations(formula: Formula, steps: int) -> Rotations:
    """Second-order steps, with a layer that follows itself run once for both."""
    layers = range(len(formula.layers))
    halves = [*layers, *reversed(layers)] * steps
    merged = [(layer, len(list(run))) for layer, run in itertools.groupby(halves)]
    return [
        (string, coefficient * count * STEP / 2)
        for layer, count in merged
        for factor in formula.layers[layer]
        for string, coefficient in factor.items()
    ]


def with_z(sequence: Rotations, ancilla: int) -> Rotations:
    """The evolution under Z⊗H."""
    return [((*string, (ancilla, "Z")), angle) for string, angle in sequence]


def qiskit_circuit(sequence: Rotations, *, controlled: bool = False) -> qiskit.QuantumCircuit:
    """One evolution gate, whose default synthesis applies the terms in the order given."""
    terms = [("".join(p for _, p in s), [q for q, _ in s], angle) for s, angle in sequence]
    width = 1 + max(q for _, qubits, _ in terms for q in qubits)
    gate = PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, width), time=1.0)
    gate = gate.control(1) if controlled else gate
    circuit = qiskit.QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


def qiskit_count(circuit: qiskit.QuantumCircuit, chip: nx.Graph | None, synthesis: str) -> int:
    """The fewest CZ gates that any of the seeds gives at the highest optimization level."""
    coupling = None
    if chip is not None:
        coupling = CouplingMap(list(nx.convert_node_labels_to_integers(chip).to_directed().edges))
    transpile = functools.partial(
        qiskit.transpile,
        circuit,
        basis_gates=["cz", "rz", "sx", "x"],
        coupling_map=coupling,
        optimization_level=3,
        hls_config=HLSConfig(PauliEvolution=[synthesis]),
    )
    return min(transpile(seed_transpiler=seed).count_ops().get("cz", 0) for seed in SEEDS)


def cirq_circuit(sequence: Rotations) -> cirq.Circuit:
    """Cirq's own Pauli exponentials, broken up as far as the router needs."""
    exponentials = [
        cirq.PauliSumExponential(cirq.PauliString({cirq.q(q): p for q, p in string}), -angle)
        for string, angle in sequence
    ]
    return cirq.Circuit(cirq.decompose(cirq.Circuit(exponentials), keep=_is_routable))


def _is_routable(operation: cirq.Operation) -> bool:
    return len(operation.qubits) <= 2


def cirq_count(circuit: cirq.Circuit, chip: nx.Graph | None) -> int:
    routed = circuit if chip is None else cirq.RouteCQC(chip)(circuit)
    native = cirq.optimize_for_target_gateset(routed, gateset=cirq.CZTargetGateset())
    return sum(len(operation.qubits) == 2 for operation in native.all_operations())


def peer_counts(design: compiler.Design, chip: nx.Graph | None, controlled: bool) -> list[float]:
    """Qiskit's count with its default synthesis and with Rustiq, and Cirq's."""
    # Short circuits do not grow evenly yet, but long ones of H₄ take the peers many minutes.
    qiskit_steps, cirq_steps = (4, 4) if len(design.formula.terms) < 100 else (2, 1)

    def plain(steps: int) -> Rotations:
        return rotations(design.formula, steps)

    def evolution(steps: int) -> Rotations:
        return with_z(plain(steps), design.problem.n_qubits) if controlled else plain(steps)

    def by_qiskit(form: Callable[[int], qiskit.QuantumCircuit], synthesis: str) -> float:
        return per_added_step(
            lambda steps: qiskit_count(form(steps), chip, synthesis), qiskit_steps
        )

    forms = [lambda steps: qiskit_circuit(evolution(steps))]
    if controlled:
        forms.append(lambda steps: qiskit_circuit(plain(steps), controlled=True))
    return [
        min(by_qiskit(form, "default") for form in forms),
        by_qiskit(forms[0], "rustiq"),
        per_added_step(lambda steps: cirq_count(cirq_circuit(evolution(steps)), chip), cirq_steps),
    ]


def main() -> None:
    print("| Problem | Step | Coupling | cirqcool | Qiskit | Qiskit, Rustiq | Cirq | Ours / best |")
    print("|---|---|---|--:|--:|--:|--:|--:|")
    processors = (None, Processor.named("willow_pink"))
    for name, controlled, processor in itertools.product(PROBLEMS, (True, False), processors):
        experiment = cirqcool.load(EXPERIMENTS / f"{PROBLEMS[name]}.toml")
        problem = experiment.model_copy(update={"observables": {}}).problem()
        # The Ising model has no reference state, but its control leaves the steps uncontrolled.
        control = "reference" if not controlled and find_reference(problem) else "controlled"
        design = compiler.design(problem, control=control, gateset="cz", processor=processor)
        chip = processor.device.metadata.nx_graph if processor else None
        ours, peers = our_count(design), peer_counts(design, chip, controlled)
        cells = [
            name,
            "controlled" if controlled else "uncontrolled",
            processor.name if processor else "all to all",
            *(f"{count:g}" for count in (ours, *peers)),
            f"{ours / min(peers):.2f}",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
