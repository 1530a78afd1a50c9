"""How long a processor is busy, by the model that Google fitted to Sycamore in 2021.

The model is that of `cirq_google.engine.runtime_estimator`, and a test holds the two equal. Its
public functions want each circuit built, only to read the width and the depth, which takes too
long for a plan. The queue is left out, and Google calls the model a rough guide.
"""

import numpy as np
from numpy.typing import ArrayLike

from cirqcool.backends.base import Request

#: The round trip of a job.
JOB_SECONDS = 1.5

#: A sweep of up to this many points loads as quickly as a single circuit.
POINTS_PER_LOAD = 5

#: A job of 10 MB holds a minute and a half of sweeps or more, so its round trip adds under this.
_JOBS_SHARE = 0.02


def load_seconds(width: ArrayLike, depth: ArrayLike) -> np.ndarray:
    """The time to load one circuit: (w/8)·(d/125) + w/12, for w qubits and d moments."""
    return np.multiply(width, np.divide(depth, 8 * 125) + 1 / 12)


def shot_rate(width: ArrayLike, depth: ArrayLike, *, swept: ArrayLike) -> np.ndarray:
    """Shots a second: 24,000/((0.9 + w/38)·(0.9 + d/5000)), for w qubits and d moments.

    In a sweep that is multiplied by 0.72·(1 − (w − 25)/40), whose last factor is at least 1/4.
    """
    width, depth = np.asarray(width), np.asarray(depth)
    rate = 24_000 / (0.9 + width / 38) / (0.9 + depth / 5000)
    return np.where(swept, rate * 0.72 * np.maximum(1 - (width - 25) / 40, 0.25), rate)


def sweep_seconds(
    width: ArrayLike, depth: ArrayLike, points: ArrayLike, repetitions: ArrayLike
) -> np.ndarray:
    """The time to load a sweep and take its shots.

    Args:
        width: the qubits w of the circuit.
        depth: its moments d.
        points: the instances in the sweep.
        repetitions: the shots of each instance.
    """
    points = np.asarray(points)
    loading = load_seconds(width, depth) * np.maximum(1, points / POINTS_PER_LOAD)
    return loading + points * np.asarray(repetitions) / shot_rate(width, depth, swept=points > 1)


def with_jobs(seconds: float, requests: int) -> float:
    """The time of some requests' sweeps, with an allowance for the jobs that will carry them."""
    return (1 + _JOBS_SHARE) * seconds + JOB_SECONDS * requests


def request_seconds(request: Request) -> float:
    """The time that a request takes. A circuit whose instances differ in shots is two sweeps."""
    family, twirls = request.family, request.twirls
    if twirls is None:
        twirls = np.minimum(max(family.twirls, 1), request.shots)
    width, depth = len(family.qubits), family.depth(request.rows)
    each, with_more = np.divmod(request.shots, twirls)
    first = sweep_seconds(width, depth, twirls - with_more, each)
    second = sweep_seconds(width, depth, with_more, each + 1)
    return with_jobs(float(first.sum() + second[with_more > 0].sum()), 1)
