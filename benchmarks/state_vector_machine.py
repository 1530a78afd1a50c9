"""A noisy processor for up to ten qubits, which runs every twirled instance as a state vector.

An instance's own density matrix would take too long. So only its coherent errors are simulated,
which gives the outcomes the distribution q. With the averages p̄ and q̄ over all twirls, under all
the noise and under its coherent part, the instance is given

    p = p̄ + F·(q − q̄).

The mean of that is exact. The scatter is taken to be damped by F, the share of the shots that still
pass verification when the other noise is added. `main` compares it with the exact scatter:

    python -m benchmarks.state_vector_machine
"""

import dataclasses
import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cirq
import numpy as np
from cirq.devices.noise_utils import OpIdentifier
from scipy import sparse

import cirqcool
from benchmarks.timing import WILLOW, print_table, xxz
from benchmarks.twirled_machine import TwirledMachine
from cirqcool import gates
from cirqcool.backends import Calibration, Noise, QsimBackend, Request
from cirqcool.backends.noise import channels
from cirqcool.backends.noise.sources import Layer
from cirqcool.counts import Counts
from cirqcool.family import Family, Piece
from cirqcool.processor import Processor
from cirqcool.progress import Progress, silent
from cirqcool.twirling import GROUP

#: So many instances go through their moments together.
_AT_ONCE = 64


@dataclass(frozen=True)
class _CoherentPart:
    """The source of noise that has a calibration's coherent errors alone."""

    calibration: Calibration

    def error(self, qubits: Sequence[cirq.Qid]) -> np.ndarray:
        key = OpIdentifier(cirq.CZPowGate, *qubits)
        return cirq.unitary(self.calibration.properties.fsim_errors[key])

    def channels(self, layer: Layer) -> Iterator[gates.Gate]:
        if layer.gate == cirq.CZ:
            for site in layer.sites:
                error = self.error([layer.qubits[q] for q in site])
                yield gates.Gate(site, channels.of_unitary(error))


@dataclass(frozen=True, eq=False)
class StateVectorMachine:
    """A back end for verified circuits of CZ gates. It runs the instances that a machine gets."""

    calibration: Calibration
    _moments: dict = dataclasses.field(default_factory=dict)

    def sample(
        self, requests: Sequence[Request], progress: Progress = silent
    ) -> Iterator[tuple[Request, Counts]]:
        for request in requests:
            if not request.family.twirls:
                yield from QsimBackend(Noise((self.calibration,))).sample([request])
                continue
            rng, shots = np.random.default_rng(request.seed), request.instance_shots
            yield request, Counts(rng.multinomial(shots, self.probabilities(request)))

    def probabilities(self, request: Request) -> np.ndarray:
        """The outcomes' distribution in each instance: an array (batches, circuits, outcomes)."""
        assert request.family.verified
        noisy, coherent = (
            _average(request, Noise((source,)))
            for source in (self.calibration, _CoherentPart(self.calibration))
        )
        damping = noisy[:, :-1].sum(axis=1) / coherent[:, :-1].sum(axis=1)
        table = np.tile(noisy, (len(request.instance_shots), 1, 1))
        for circuit in range(len(request.rows)):
            instances = request.instances(circuit)
            own = self._outcomes(request.family, list(instances.values()))
            table[list(instances), circuit] += damping[circuit] * (own - coherent[circuit])
        table = table.clip(min=0)
        return table / table.sum(axis=2, keepdims=True)

    def _outcomes(self, family: Family, instances: list[Piece]) -> np.ndarray:
        """The distribution q of each instance of one circuit."""
        width = len(family.qubits)
        bits = np.arange(2**width)[:, None] >> np.arange(width)[::-1] & 1
        outcomes = [family.tally(row[None]) for row in bits[:, family.measured + family.verified]]
        parts = (instances[i : i + _AT_ONCE] for i in range(0, len(instances), _AT_ONCE))
        states = np.concatenate([self._final_states(family, part) for part in parts])
        return abs(states) ** 2 @ np.array(outcomes)

    def _final_states(self, family: Family, instances: list[Piece]) -> np.ndarray:
        """A layer of one-qubit gates is A·ψ·Bᵀ, with the state as a matrix between two halves."""
        singles = np.array([piece.singles for piece in instances], dtype=np.complex64)
        half = len(family.qubits) // 2
        states = np.zeros((len(instances), 2 ** len(family.qubits)), dtype=np.complex64)
        states[:, 0] = 1
        for layer, pairs in zip(singles.swapaxes(0, 1), (*instances[0].pairs, ()), strict=True):
            left, right = _kron(layer[:, :half]), _kron(layer[:, half:])
            matrices = left @ states.reshape(len(states), 2**half, -1) @ right.swapaxes(1, 2)
            states = (self._moment(family, pairs) @ matrices.reshape(states.shape).T).T
        return states

    def _moment(self, family: Family, pairs: tuple) -> sparse.csr_array:
        """The CZ gates of one moment, each with its coherent error."""
        if (key := (family.qubits, pairs)) not in self._moments:
            width, part = len(family.qubits), _CoherentPart(self.calibration)
            matrix = np.eye(2**width, dtype=complex).reshape([2] * width + [-1])
            for pair in pairs:
                gate = part.error([family.qubits[q] for q in pair]) @ gates.CZ
                matrix = cirq.targeted_left_multiply(gate.reshape([2] * 4), matrix, pair)
            self._moments[key] = sparse.csr_array(matrix.reshape(2**width, -1), dtype=np.complex64)
        return self._moments[key]


def _average(request: Request, noise: Noise) -> np.ndarray:
    """Each circuit's distribution of outcomes, averaged over all twirls."""
    simulator = QsimBackend(noise, method="density_matrix", shot_noise=False)
    ((_, counts),) = simulator.sample([dataclasses.replace(request, twirls=None)])
    return counts.histogram.sum(axis=0) / request.shots[:, None]


def _kron(singles: np.ndarray) -> np.ndarray:
    """One-qubit gates (instances, qubits, 2, 2) as one matrix for each instance."""

    def product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return (a[:, :, None, :, None] * b[:, None, :, None, :]).reshape(len(a), 2 * a.shape[1], -1)

    return functools.reduce(product, singles.swapaxes(0, 1))


def main(instances: int = 2000) -> None:
    """The variance among balanced groups on the ring of 4, here and with density matrices."""
    willow = Processor.named("willow_pink").calibration
    assert willow is not None
    calibration, rng = Calibration("willow", willow), np.random.default_rng(0)
    tables = xxz(4, cooling={"tau": 1}, circuit={"step": 0.1}, **WILLOW)
    family = cirqcool.plan(cirqcool.Experiment(**tables))._orders[0].request.family

    def variance(table: np.ndarray) -> float:
        signs = np.array([1, -1, 0])  # a rejected shot counts as zero
        return (table @ signs).reshape(-1, GROUP).mean(axis=1).var()

    def row(steps: int) -> list[object]:
        rows, count = np.array([[steps, 0, 0]]), np.array([instances])
        request = Request("ring", family, rows, count, seed=steps, twirls=count)
        here = StateVectorMachine(calibration).probabilities(request)[:, 0]
        exact = TwirledMachine(Noise((calibration,))).probabilities(
            family, rows.repeat(instances, axis=0), rng, balanced=True
        )
        return [steps, f"{variance(here) / variance(exact):.2f}"]

    print_table(["Steps", "Variance here over the exact one"], map(row, (5, 15, 30)))


if __name__ == "__main__":
    main()
