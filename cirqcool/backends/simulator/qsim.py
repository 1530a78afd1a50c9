"""The qsim back end: the outcome distribution of the written-out circuits, by a shorter way."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from cirqcool import machine
from cirqcool.backends.base import Progress, Request, draw, silent
from cirqcool.backends.noise.cirq_noise import NotLocal
from cirqcool.backends.noise.sources import Noise
from cirqcool.backends.sampler import SamplerBackend
from cirqcool.backends.simulator.circuit_sampler import CircuitSimulator
from cirqcool.backends.simulator.trajectories import sample_trajectories
from cirqcool.backends.simulator.walk import Report, Walker
from cirqcool.counts import Counts
from cirqcool.errors import InputError

Method = Literal["auto", "state_vector", "density_matrix", "trajectories"]

_VECTORS = 6  # the most that a walk holds at once, qsim's own copies included


def choose_method(qubits: int, *, noisy: bool, method: Method = "auto") -> Method:
    """The exact method if it fits in half the memory, and trajectories if not."""
    if not noisy:
        return "state_vector"
    if method == "state_vector":
        raise InputError(
            'backend.method = "state_vector" cannot hold noise. Use "density_matrix" or '
            '"trajectories", or leave the key out.'
        )
    if method == "auto":
        fits = _bytes(qubits, "density_matrix") <= machine.memory_bytes() // 2
        return "density_matrix" if fits else "trajectories"
    return method


def require_room(qubits: int, method: Method) -> None:
    """Refuse a simulation that would not fit, before anything is allocated."""
    remedy = "Choose a smaller problem; `cirqcool plan` works at any size."
    if method == "density_matrix":
        remedy = 'Use backend.method = "trajectories", or a smaller problem.'
    machine.require_memory(_bytes(qubits, method), f"A simulation of {qubits} qubits", remedy)


def _bytes(qubits: int, method: Method) -> int:
    return _VECTORS * 8 << (2 * qubits if method == "density_matrix" else qubits)


@dataclass(frozen=True)
class QsimBackend:
    """Simulate families on qsim. Without `shot_noise`, it returns expected counts.

    Twirling is averaged exactly, as if every shot ran an instance of its own.
    """

    noise: Noise | None = None
    method: Method = "auto"
    trajectories: int = 256
    shot_noise: bool = True

    def sample(
        self, requests: Sequence[Request], progress: Progress = silent
    ) -> Iterator[tuple[Request, Counts]]:
        walker = Walker(self.noise)
        effort = [int(r.family.two_qubit_gates(r.rows).max()) + 1 for r in requests]
        for i, request in enumerate(requests):
            size = len(request.family.qubits)
            method = choose_method(size, noisy=self.noise is not None, method=self.method)
            require_room(size, method)
            task = f"Simulating ({method.replace('_', ' ')})"

            def report(part: float, i: int = i, task: str = task) -> None:
                progress(task, sum(effort[:i]) + part * effort[i], sum(effort))

            report(0)
            try:
                counts = self._counts(request, method, walker, report)
            except NotLocal as reason:
                counts = self._one_by_one(request, reason, progress)
            yield request, counts

    def _counts(self, request: Request, method: Method, walker: Walker, report: Report) -> Counts:
        if self.noise and method == "trajectories":
            sample = functools.partial(sample_trajectories, request, self.noise, report=report)
            return sample(trajectories=self.trajectories, shot_noise=self.shot_noise)
        table = walker.probabilities(request.family, request.rows, report)
        rng = np.random.default_rng(request.seed) if self.shot_noise else None
        return Counts(draw(table, request.shots, rng)[None])

    def _one_by_one(self, request: Request, reason: NotLocal, progress: Progress) -> Counts:
        assert self.noise is not None
        if not self.shot_noise or self.method == "trajectories":
            raise InputError(
                f"The noise model {reason}, so each circuit must be sampled from its own density "
                "matrix. Leave backend.shot_noise and backend.method at their defaults."
            )
        require_room(len(request.family.qubits), "density_matrix")
        ancilla = request.family.ancilla
        named = None if ancilla is None else request.family.qubits[ancilla]
        sampler = CircuitSimulator(self.noise, request.seed, ancilla=named)
        return next(SamplerBackend(sampler).sample([request], progress))[1]
