"""Speed and memory under noise:  python -m benchmarks.noise_speed [sizes | against FOLDER [N]]

The comparison with Aer needs qiskit-aer. With `sizes`, chains of 4 to 20 sites are timed instead.
With `against`, whole commands are compared with those of another checkout of cirqcool, and the
20-site chain takes N trajectories in place of 256.
"""

import functools
import os
import sys
from collections.abc import Iterator
from unittest import mock

import cirq
import cirq_google
import numpy as np
import qsimcirq
from threadpoolctl import threadpool_limits

from benchmarks.timing import WILLOW, compiled, print_table, seconds, timed, whole_command, xxz
from cirqcool.backends import QsimBackend, Request
from cirqcool.backends.noise import channels
from cirqcool.backends.noise.sources import Noise
from cirqcool.backends.simulator import fusion
from cirqcool.planning.run_setup import Setup

UNMITIGATED = xxz(8, circuit={"step": 0.1}, mitigation={"enabled": False}, **WILLOW)
#: With verification, a system qubit stands in for the ancilla, so there are 8 qubits and not 9.
VERIFIED = UNMITIGATED | {"mitigation": {"enabled": False, "verification": True}}


def stock_seconds(setup: Setup, request: Request) -> float:
    """`QSimSimulator.run` on all circuits, extrapolated from three depths and two shot counts."""
    assert setup.processor is not None
    model = cirq_google.NoiseModelFromGoogleNoiseProperties(setup.processor.calibration)
    simulator, depths, times = qsimcirq.QSimSimulator(noise=model, seed=0), (5, 15, 30), []
    for depth in depths:
        circuit = request.family.circuit((depth, 0, 0))
        times.append([seconds(lambda: simulator.run(circuit, repetitions=n), 1) for n in (2, 402)])  # noqa: B023
    few, many = np.transpose(times)
    setting_up, per_shot = (np.polyfit(depths, y, 1) for y in (few, (many - few) / 400))
    steps = request.rows[:, 0]
    return float(
        np.sum(np.polyval(setting_up, steps) + request.shots * np.polyval(per_shot, steps))
    )


def aer_seconds(request: Request, noise: Noise) -> float:
    """Aer's density matrix on the same steps, with a snapshot after each.

    To Aer's advantage, it is spared the preparation, the tails and the noise of idle qubits.
    """
    from qiskit import QuantumCircuit
    from qiskit.quantum_info import Kraus
    from qiskit_aer import AerSimulator
    from qiskit_aer.noise import NoiseModel, QuantumError

    family, piece = request.family, request.family.step
    assert piece is not None

    def series(precision: str) -> None:
        model, step, seen = NoiseModel(), QuantumCircuit(len(family.qubits)), set()
        cycles = fusion.cycle_noise(family, piece, noise)
        for singles, pulsed, pairs, (early, late) in zip(
            piece.singles, piece.pulsed, piece.pairs, cycles, strict=False
        ):
            gates = [("u", (q,), early) for q in np.flatnonzero(pulsed).tolist()]
            for name, site, errors in gates + [("cz", pair, late) for pair in pairs]:
                if name == "u":
                    before, turn, after = cirq.deconstruct_single_qubit_matrix_into_angles(
                        singles[site[0]]
                    )
                    step.u(turn, after, before, site[0])
                else:
                    step.cz(*site[::-1])
                if (name, site) not in seen:
                    seen.add((name, site))
                    error = QuantumError(Kraus(channels.to_kraus(errors[site])))
                    model.add_quantum_error(error, name, site[::-1])
        circuit = QuantumCircuit(len(family.qubits))
        for depth in range(request.rows[:, 0].max()):
            circuit.compose(step, inplace=True)
            circuit.save_probabilities([0], label=str(depth))
        simulator = AerSimulator(
            method="density_matrix",
            enable_truncation=False,
            noise_model=model,
            max_parallel_threads=1,
            precision=precision,
        )
        assert simulator.run(circuit, shots=1).result().success

    return min(seconds(lambda: series(precision)) for precision in ("single", "double"))  # noqa: B023


def series_seconds(setup: Setup, requests: list[Request]) -> float:
    """The back end's work, with the building of its channels."""
    assert setup.noise is not None
    sources = setup.noise.sources
    return seconds(lambda: list(QsimBackend(Noise(sources)).sample(requests)))


def ratios() -> Iterator[tuple[str, str, str]]:
    for name, tables in (("8 qubits", VERIFIED), ("9 qubits", UNMITIGATED)):
        setup, requests = compiled(tables)
        assert setup.noise is not None
        ours, stock = (
            min(whole_command(tables)[0] for _ in range(2)),
            stock_seconds(setup, requests[0]),
        )
        detail = f"({stock / 60:.0f} min, extrapolated, against {ours:.1f} s)"
        yield f"{name}: stock qsim ÷ whole command", f"{stock / ours:.0f} {detail}", "≥ 100"
        with threadpool_limits(1), mock.patch.dict(os.environ, OMP_NUM_THREADS="1"):
            ours, aer = series_seconds(setup, requests), aer_seconds(requests[0], setup.noise)
        yield (
            f"{name}: Aer ÷ series, one thread",
            f"{aer / ours:.1f} ({aer:.2f} s against {ours:.2f} s)",
            "≥ 2",
        )

    observed = VERIFIED | {"observables": {"zz": "1 [Z0 Z1]"}}
    energy, both = (series_seconds(*compiled(tables)) for tables in (VERIFIED, observed))
    yield "Energy and ⟨Z0 Z1⟩ ÷ energy, series", f"{both / energy:.1f}", "≤ 10"
    energy, whole = (whole_command(tables)[0] for tables in (VERIFIED, observed))
    yield "Energy and ⟨Z0 Z1⟩ ÷ energy, whole command", f"{whole / energy:.1f}", "≤ 10"
    deeper = series_seconds(*compiled(observed | {"cooling": observed["cooling"] | {"tau": 3.4}}))
    yield "The same at twice the depth", f"{deeper / both:.1f}", "≈ 2"


def chain(sites: int, **backend: object) -> dict:
    tables = xxz(sites, periodic=False, cooling={"tau": 0.5}, circuit={"step": 0.05}, **WILLOW)
    return tables | {"mitigation": {"trotter": False}, "backend": WILLOW["backend"] | backend}


def sizes() -> Iterator[tuple[object, ...]]:
    for sites in range(4, 21, 2):
        took, peak, result = whole_command(chain(sites))
        yield sites, result["parameters"]["method"], f"{took:.0f} s", f"{peak / 1e9:.2f} GB"


def against(checkout: str, trajectories: int = 256) -> Iterator[tuple[object, ...]]:
    two_qubits = {
        "hamiltonian": {"terms": "1 [X0 X1] + 1 [Y0 Y1] + 0.5 [Z0 Z1] + 0.3 [Z0]"},
        "state": {"bits": "01"},
        "observables": {"z": "1 [Z0]"},
        "cooling": {"tau": 1.7, "shots": 10**6},
        "circuit": {"step": 0.1},
        "noise": {"depolarizing_2q": 0.002},
        "backend": {"method": "trajectories"},
    }
    for name, tables in (
        ("2 qubits with an observable, 256 trajectories", two_qubits),
        ("12 sites, density matrix", chain(12)),
        (f"20 sites, {trajectories} trajectories", chain(20, trajectories=trajectories)),
    ):
        theirs, (_, their_peak, _) = timed(functools.partial(whole_command, tables, checkout))
        ours, (_, peak, _) = timed(functools.partial(whole_command, tables))
        yield name, *ours.over(theirs), f"{peak / their_peak:.2f} ({peak / 1e9:.2f} GB)"


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["sizes"]:
            print_table(["Sites", "Method", "Whole command", "Peak memory"], sizes())
        case ["against", folder, *count]:
            columns = ["This ÷ the other", "Clock", "Processor", "Memory"]
            print_table(columns, against(folder, *map(int, count)))
        case _:
            print_table(["Ratio", "Measured", "Target"], ratios())
