"""Any `cirq.Sampler` as a back end: it gets each circuit of a family written out."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cirq
import numpy as np

from cirqcool.backends.base import Request
from cirqcool.counts import Counts
from cirqcool.errors import IncompleteRun
from cirqcool.family import MEASUREMENT_KEY
from cirqcool.progress import Progress, silent
from cirqcool.twirling import GROUP

#: Enough to hide the cost of a call, and few enough for deep circuits to fit in memory.
_CIRCUITS_PER_CALL = 32


@dataclass(frozen=True)
class SamplerBackend:
    """Runs circuits in a seeded random order, so that drift does not look like a signal.

    Attributes:
        sampler: takes the shots.
    """

    sampler: cirq.Sampler

    def sample(
        self, requests: Sequence[Request], progress: Progress = silent
    ) -> Iterator[tuple[Request, Counts]]:
        """Run some requests.

        Args:
            requests: the circuits and their shots.
            progress: called with a description, the shots taken and the shots in all.

        Yields:
            Each request with its counts, in order.
        """
        done, total = 0, sum(int(request.shots.sum()) for request in requests)
        for request in requests:
            family, rng = request.family, np.random.default_rng(request.seed)
            shots = request.instance_shots
            histogram = np.zeros((*shots.shape, family.outcomes), dtype=np.int64)
            shuffled = _shuffled_circuits(request, rng)
            while part := dict(itertools.islice(shuffled, _CIRCUITS_PER_CALL)):
                repetitions = [int(shots[place]) for place in part]
                results = self.sampler.run_batch(list(part.values()), repetitions=repetitions)
                for place, (result,) in zip(part, results, strict=True):
                    histogram[place] = family.tally(result.measurements[MEASUREMENT_KEY])
                done += sum(repetitions)
                progress("Sampling", done, total)
            if (histogram.sum(axis=2) != shots).any():
                raise IncompleteRun(
                    f"The sampler returned {histogram.sum():,} shots where {shots.sum():,} were "
                    "asked for. Check that it honours `repetitions`."
                )
            yield request, Counts(histogram)


def _shuffled_circuits(
    request: Request, rng: np.random.Generator
) -> Iterator[tuple[tuple[int, int], cirq.Circuit]]:
    """Every instance that takes shots, after its batch and its circuit's position.

    The instances of a balanced group stay together, so that they meet the same errors.
    """
    family, shots = request.family, request.instance_shots
    if request.twirls is None:
        for batch, circuit in rng.permutation(np.argwhere(shots)):
            yield (batch, circuit), family.circuit(request.rows[circuit], rng)
        return
    for group, circuit in rng.permutation(np.argwhere(shots[::GROUP])):
        instances = family.balanced_instances(request.rows[circuit], rng)
        for batch, instance in enumerate(instances, start=GROUP * group):
            if shots[batch, circuit] > 0:
                yield (batch, circuit), family.written(instance)
