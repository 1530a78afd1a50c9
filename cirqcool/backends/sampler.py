"""Any `cirq.Sampler` as a back end: it gets each circuit of a family written out."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cirq
import numpy as np

from cirqcool.backends.base import Request
from cirqcool.counts import Counts
from cirqcool.errors import IncompleteRun
from cirqcool.family import MEASUREMENT_KEY
from cirqcool.progress import Progress, silent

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
            order = rng.permutation(np.argwhere(shots))
            for part in np.array_split(order, math.ceil(len(order) / _CIRCUITS_PER_CALL)):
                circuits = [family.circuit(request.rows[row], rng) for _, row in part]
                repetitions = shots[tuple(part.T)].tolist()
                results = self.sampler.run_batch(circuits, repetitions=repetitions)
                for (batch, row), (result,) in zip(part, results, strict=True):
                    histogram[batch, row] = family.tally(result.measurements[MEASUREMENT_KEY])
                done += sum(repetitions)
                progress("Sampling", done, total)
            if (histogram.sum(axis=2) != shots).any():
                raise IncompleteRun(
                    f"The sampler returned {histogram.sum():,} shots where {shots.sum():,} were "
                    "asked for. Check that it honours `repetitions`."
                )
            yield request, Counts(histogram)
