"""The simulating back end: the outcomes of the written-out circuits, found by a shorter way."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from threadpoolctl import threadpool_limits

from cirqcool.backends.base import Request, draw
from cirqcool.backends.noise.cirq_noise import NotLocal
from cirqcool.backends.noise.sources import Noise
from cirqcool.backends.sampler import SamplerBackend
from cirqcool.backends.simulator import methods
from cirqcool.backends.simulator.circuit_sampler import CircuitSimulator
from cirqcool.backends.simulator.kernel import DEFAULT_DEVICE, Device
from cirqcool.backends.simulator.methods import Method
from cirqcool.backends.simulator.sector.basis import Basis
from cirqcool.backends.simulator.sector.operations import Unfit
from cirqcool.backends.simulator.sector.walk import SectorWalker
from cirqcool.backends.simulator.trajectories import sample_trajectories
from cirqcool.backends.simulator.walk import Walker
from cirqcool.counts import Counts
from cirqcool.errors import InputError
from cirqcool.progress import Progress, silent


@dataclass(frozen=True)
class QsimBackend:
    """Simulate families on qsim or, where that is quicker, in their sector.

    Twirling is averaged exactly, as if every shot ran an instance of its own.

    Attributes:
        noise: the noise to simulate, if any.
        method: how to simulate. See `methods.choose_method` for "auto".
        trajectories: how many that method draws.
        shot_noise: whether to draw shots, or to return expected counts.
        device: the threads and the GPU that qsim may use.
        used: the method that gave each request's counts so far, by the request's name.
    """

    noise: Noise | None = None
    method: Method = "auto"
    trajectories: int = 256
    shot_noise: bool = True
    device: Device = DEFAULT_DEVICE
    used: dict[str, Method] = field(default_factory=dict, init=False, compare=False, repr=False)
    _sectors: dict[int, list[Basis]] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    def sample(
        self, requests: Sequence[Request], progress: Progress = silent
    ) -> Iterator[tuple[Request, Counts]]:
        """Simulate some requests.

        Args:
            requests: the circuits and their shots.
            progress: called with a description, the work done and the work in all.

        Yields:
            Each request with its counts, in order.
        """
        walkers = Walker(self.noise, self.device), SectorWalker(self._sectors)
        effort = [int(r.family.two_qubit_gates(r.rows).max()) + 1 for r in requests]
        for i, request in enumerate(requests):

            def report(method: Method, part: float, i: int = i) -> None:
                task = f"Simulating ({method.replace('_', ' ')})"
                progress(task, sum(effort[:i]) + part * effort[i], sum(effort))

            try:
                with self._thread_limit():
                    self.used[request.name], counts = self._counts(request, *walkers, report)
            except NotLocal as reason:
                counts = self._one_by_one(request, reason, progress)
            yield request, counts

    def _counts(
        self,
        request: Request,
        walker: Walker,
        sector_walker: SectorWalker,
        report: Callable[[Method, float], None],
    ) -> tuple[Method, Counts]:
        """A request's counts, and the method that gave them."""
        family, size = request.family, len(request.family.qubits)
        method = methods.choose_method(size, noisy=self.noise is not None, method=self.method)
        remedy = methods.SMALLER_PROBLEM
        if method in ("auto", "sector"):
            most = methods.most_states(family, request.rows, forced=method == "sector")
            try:
                tell = functools.partial(report, "sector")
                table = sector_walker.probabilities(family, request.rows, most, tell)
                return "sector", self._drawn(request, table)
            except Unfit as reason:
                cause = f"The sector method cannot serve these circuits, as they {reason}."
                if method == "sector":
                    raise InputError(f"{cause} Leave backend.method out.") from None
                method, remedy = "state_vector", f"{cause} {remedy}"
        methods.require_room(size, method, remedy)
        tell = functools.partial(report, method)
        tell(0)
        if self.noise and method == "trajectories":
            return method, sample_trajectories(
                request,
                self.noise,
                trajectories=self.trajectories,
                shot_noise=self.shot_noise,
                device=self.device,
                report=tell,
            )
        return method, self._drawn(request, walker.probabilities(family, request.rows, tell))

    def _drawn(self, request: Request, table: np.ndarray) -> Counts:
        rng = np.random.default_rng(request.seed) if self.shot_noise else None
        return Counts(draw(table, request.shots, rng)[None])

    def _thread_limit(self) -> contextlib.AbstractContextManager:
        """The device's limit on threads, for NumPy's linear algebra too."""
        if self.device.threads is None:
            return contextlib.nullcontext()
        return threadpool_limits(self.device.threads)

    def _one_by_one(self, request: Request, reason: NotLocal, progress: Progress) -> Counts:
        """The counts from each circuit written out, for noise that no walk can stand in for."""
        assert self.noise is not None
        if not self.shot_noise or self.method == "trajectories":
            raise InputError(
                f"The noise model {reason}, so each circuit must be sampled from its own density "
                "matrix. Leave backend.shot_noise and backend.method at their defaults."
            )
        methods.require_room(len(request.family.qubits), "density_matrix")
        ancilla = request.family.ancilla
        named = None if ancilla is None else request.family.qubits[ancilla]
        sampler = CircuitSimulator(self.noise, request.seed, ancilla=named)
        ((_, counts),) = SamplerBackend(sampler).sample([request], progress)
        return counts
