"""CZ gates per added second-order step for fermions: cirqcool beside OpenFermion's two methods.

No step is controlled, as the vacuum serves all of them as a reference state. The formulas differ,
and so do their Trotter errors: this compares the cost of a step, not of a given accuracy.

Run `python -m benchmarks.fermionic_steps`. It needs PySCF.
"""

import functools
import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import cirq
import numpy as np
import openfermion
from openfermion.chem.molecular_data import spinorb_from_spatial

import cirqcool
from benchmarks.steps import STEP, our_count, per_added_step
from cirqcool import compiler
from cirqcool.problems.chemistry.geometry import parse_geometry
from cirqcool.problems.chemistry.molecules import molecular_integrals
from cirqcool.processor import Processor

MOLECULES = {
    "H₂": "H 0 0 0; H 0 0 0.7414",
    "H₄": "H 0 0 0; H 0 0 1; H 0 0 2; H 0 0 3",
    "LiH": "Li 0 0 0; H 0 0 1.45",
}
LATTICES = {"Hubbard 1×4": (1, 4), "Hubbard 2×2": (2, 2)}
COULOMB = 4.0
#: The low-rank step may drop terms of this total size, in hartree. Ours drops none.
TRUNCATION = 1e-3


class Fragment(NamedTuple):
    """Σ couplings[p, q]·n_p·n_q, over the modes of both spins in the orbitals `basis`."""

    basis: np.ndarray
    couplings: np.ndarray


def low_rank_fragments(one_body: np.ndarray, two_body: np.ndarray) -> list[Fragment]:
    """OpenFermion's decomposition of integrals in chemists' order, with all up spins first."""
    linear, quartic = spinorb_from_spatial(one_body, two_body.transpose(0, 2, 3, 1))
    weights, squares, correction, _ = openfermion.low_rank_two_body_decomposition(
        quartic / 2, truncation_threshold=TRUNCATION
    )

    def diagonalised(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values, vectors = np.linalg.eigh(matrix[::2, ::2].real)
        return np.tile(values, 2), vectors.T

    energies, basis = diagonalised(linear + correction)
    fragments = [Fragment(basis, np.diag(energies))]
    for weight, (values, basis) in zip(weights, map(diagonalised, squares), strict=True):
        fragments.append(Fragment(basis, weight * np.outer(values, values)))
    return fragments


def low_rank_circuit(fragments: list[Fragment], steps: int, *, line: bool) -> cirq.Circuit:
    """Second-order low-rank steps, from OpenFermion's primitives.

    Its own `LOW_RANK` is of first order only. This one also rotates each spin apart and merges all
    changes of basis that meet, which both save gates.
    """
    half = len(fragments[0].basis)
    qubits, basis, circuit = cirq.LineQubit.range(2 * half), np.eye(half), cirq.Circuit()

    def change_basis(new: np.ndarray) -> Iterator[cirq.OP_TREE]:
        for spin in (qubits[:half], qubits[half:]):
            yield openfermion.bogoliubov_transform(spin, basis @ new.T)

    order = range(len(fragments))
    for index, run in itertools.groupby([*order, *reversed(order)] * steps):
        angles = fragments[index].couplings * len(list(run)) * STEP / 2
        circuit.append(change_basis(fragments[index].basis))
        basis = fragments[index].basis
        circuit.append(cirq.rz(-angles[p, p]).on(qubit) for p, qubit in enumerate(qubits))
        interact = functools.partial(_interaction, angles)
        if line and index:  # the first fragment has no interactions to swap for
            circuit.append(openfermion.swap_network(qubits, interact))
            qubits = qubits[::-1]
        elif index:
            pairs = itertools.combinations(range(len(qubits)), 2)
            circuit.append(interact(p, q, qubits[p], qubits[q]) for p, q in pairs)
    circuit.append(change_basis(np.eye(half)))
    return circuit


def _interaction(angles: np.ndarray, p: int, q: int, a: cirq.Qid, b: cirq.Qid) -> cirq.Operation:
    return openfermion.rot11(-2 * float(angles[p, q])).on(a, b)


def swap_network_circuit(rows: int, columns: int, steps: int) -> cirq.Circuit:
    """OpenFermion's second-order step for the Hubbard model. It acts on a line."""
    model = openfermion.fermi_hubbard(columns, rows, 1.0, COULOMB, periodic=False)
    return cirq.Circuit(
        openfermion.simulate_trotter(
            cirq.LineQubit.range(2 * rows * columns),
            openfermion.get_diagonal_coulomb_hamiltonian(model),
            time=steps * STEP,
            n_steps=steps,
            order=1,  # its name for the symmetric formula
            algorithm=openfermion.LINEAR_SWAP_NETWORK,
            omit_final_swaps=True,
        )
    )


def cz_count(circuit: cirq.Circuit) -> int:
    """The fewest CZ gates for each merged two-qubit block, read from its KAK coordinates."""
    merged = cirq.merge_k_qubit_unitaries(circuit, k=2)
    blocks = [cirq.unitary(op) for op in merged.all_operations() if len(op.qubits) == 2]
    coordinates = abs(cirq.kak_vector(blocks))
    present = np.count_nonzero(coordinates > 1e-8, axis=1)
    like_cz = (present == 1) & np.isclose(coordinates[:, 0], np.pi / 4)
    return int(np.where(like_cz, 1, np.choose(present, [0, 2, 2, 3])).sum())


def molecule_integrals(geometry: str) -> tuple[np.ndarray, np.ndarray]:
    integrals = molecular_integrals(parse_geometry(geometry))
    return integrals.one_body, integrals.two_body


def hubbard_integrals(rows: int, columns: int) -> tuple[np.ndarray, np.ndarray]:
    hopping = openfermion.fermi_hubbard(columns, rows, 1.0, 0.0, periodic=False, spinless=True)
    repulsion = np.zeros((rows * columns,) * 4)
    np.fill_diagonal(repulsion, COULOMB)
    return openfermion.get_interaction_operator(hopping).one_body_tensor.real, repulsion


def our_counts(**tables: Any) -> list[int]:
    """All to all, on a straight line of Willow's qubits, and anywhere on Willow."""
    problem = cirqcool.Experiment(**tables, cooling={"tau": 1.0}).problem()
    willow = Processor.named("willow_pink")
    line = [cirq.GridQubit(6, column) for column in range(1, 1 + problem.n_qubits)]
    places: list[dict] = [{}, {"processor": willow, "qubits": line}, {"processor": willow}]
    return [our_count(compiler.design(problem, control="reference", **at)) for at in places]


def low_rank_counts(one_body: np.ndarray, two_body: np.ndarray) -> list[float]:
    """All to all, and on a line."""
    fragments = low_rank_fragments(one_body, two_body)

    def count(steps: int, line: bool) -> int:
        return cz_count(low_rank_circuit(fragments, steps, line=line))

    return [per_added_step(functools.partial(count, line=line), 1) for line in (False, True)]


def swap_network_count(rows: int, columns: int) -> float:
    return per_added_step(lambda steps: cz_count(swap_network_circuit(rows, columns, steps)), 2)


def print_rows(name: str, ours: list[int], low_rank: list[float], network: float | None) -> None:
    """A line fits on Willow, so the peers' counts for a line hold there too."""
    couplings = ("all to all", "line", "willow_pink")
    for coupling, own, rank in zip(couplings, ours, [*low_rank, low_rank[1]], strict=True):
        ratio = own / min(rank, network or rank)
        swaps = "–" if network is None else f"{network:g}"
        print(f"| {name} | {coupling} | {own} | {rank:g} | {swaps} | {ratio:.2f} |", flush=True)


def main() -> None:
    print("| Problem | Coupling | cirqcool | Low rank | Swap network | Ours / best |")
    print("|---|---|--:|--:|--:|--:|")
    for name, geometry in MOLECULES.items():  # the swap network needs a diagonal interaction
        ours = our_counts(hamiltonian={"molecule": geometry})
        print_rows(name, ours, low_rank_counts(*molecule_integrals(geometry)), None)
    for name, sites in LATTICES.items():
        model = {"model": "hubbard", "sites": sites, "coulomb": COULOMB}
        ours = our_counts(hamiltonian=model, state="10011001")
        low_rank = low_rank_counts(*hubbard_integrals(*sites))
        print_rows(name, ours, low_rank, swap_network_count(*sites))


if __name__ == "__main__":
    main()
