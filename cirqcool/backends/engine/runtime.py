"""How long a processor is busy, by the model that Google fitted to Sycamore in 2021.

The model is that of `cirq_google.engine.runtime_estimator`, and a test holds the two equal. Its
public functions want each circuit built, only to read the width and the depth, which takes too
long for a plan. The queue is left out, and Google calls the model a rough guide.
"""

import numpy as np
from numpy.typing import ArrayLike

#: The round trip of a job.
JOB_SECONDS = 1.5

#: A sweep of up to this many points loads as quickly as a single circuit.
POINTS_PER_LOAD = 5


def load_seconds(width: ArrayLike, depth: ArrayLike) -> np.ndarray:
    """The time to load one circuit: (w/8)·(d/125) + w/12, for w qubits and d moments."""
    return np.multiply(width, np.divide(depth, 8 * 125) + 1 / 12)


def sweep_seconds(
    width: ArrayLike, depth: ArrayLike, points: ArrayLike, repetitions: ArrayLike
) -> np.ndarray:
    """The time to load a sweep and take its shots.

    One circuit takes 24,000/((0.9 + w/38)·(0.9 + d/5000)) shots a second. In a sweep that rate is
    multiplied by 0.72·(1 − (w − 25)/40), and the last factor is never under 1/4.

    Args:
        width: the qubits w of the circuit.
        depth: its moments d.
        points: the instances in the sweep.
        repetitions: the shots of each instance.
    """
    width, depth, points = np.asarray(width), np.asarray(depth), np.asarray(points)
    loading = load_seconds(width, depth) * np.maximum(1, points / POINTS_PER_LOAD)
    rate = 24_000 / (0.9 + width / 38) / (0.9 + depth / 5000)
    swept_rate = rate * 0.72 * np.maximum(1 - (width - 25) / 40, 0.25)
    return loading + points * np.asarray(repetitions) / np.where(points > 1, swept_rate, rate)
