"""Run a folder's outbox on Qiskit Aer, as a user of another machine would. It needs no cirqcool.

python benchmarks/aer_machine.py FOLDER
"""

import collections
import json
import sys
from pathlib import Path

from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error


def machine() -> AerSimulator:
    """A simulator with errors in its two-qubit gates, and an uneven readout."""
    noise = NoiseModel(basis_gates=["u3", "x", "cz"])
    noise.add_all_qubit_quantum_error(depolarizing_error(0.003, 2), "cz")
    noise.add_all_qubit_readout_error(ReadoutError([[0.99, 0.01], [0.03, 0.97]]))
    return AerSimulator(method="density_matrix", noise_model=noise, max_parallel_threads=1)


def run_outbox(folder: Path) -> None:
    """Write the counts of every listed circuit into a new file of the inbox, in Qiskit's order."""
    by_shots = collections.defaultdict(list)
    for name, shots in json.loads((folder / "outbox" / "shots.json").read_text()).items():
        by_shots[shots].append(name)
    simulator, counts = machine(), {}
    for seed, (shots, names) in enumerate(by_shots.items()):
        paths = [folder / "outbox" / f"{name}.qasm" for name in names]
        circuits = [QuantumCircuit.from_qasm_file(path) for path in paths]
        result = simulator.run(circuits, shots=shots, seed_simulator=10**7 * seed).result()
        counts |= {name: result.get_counts(index) for index, name in enumerate(names)}
    earlier = len(list(folder.glob("inbox/*.json")))
    (folder / "inbox" / f"aer-{earlier}.json").write_text(json.dumps(counts))


if __name__ == "__main__":
    run_outbox(Path(sys.argv[1]))
