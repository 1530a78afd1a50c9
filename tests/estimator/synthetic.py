"""Counts drawn from a known spectrum, with no circuit in between."""

import numpy as np

from cirqcool.cooling import allocate, cooling_function, time_grid
from cirqcool.counts import Counts, Meaning, Record
from cirqcool.estimator import Settings

GAUSSIAN = cooling_function("gaussian")
SETTINGS = Settings(GAUSSIAN, tau=2.0, search=(-14.0, 14.0), spread=4.0)


def record(
    levels, seed, *, shots=50_000, tau=2.0, step=0.2, damping=0.0, batches=1, wobble=0.0, bias=0.0
):
    """With `wobble`, each batch sees all energies moved by a random amount of its own."""
    rng = np.random.default_rng(seed)
    grid = time_grid(GAUSSIAN, tau=tau, cutoff=4.4, spacing=step)
    counts, scale = allocate(grid.shares, shots // batches, seed)
    run = counts > 0
    t, tails = step * grid.indices[run, 0], grid.tails[run]
    histogram = []
    for moved in wobble * rng.normal(size=batches):
        signal = sum(w * np.exp((-1j * (e + moved) - damping) * t) for e, w in levels.items())
        mean = np.where(tails, np.imag(signal), np.real(signal)) * (1 - bias) + bias
        zeros = rng.binomial(counts[run], (1 + mean.clip(-1, 1)) / 2)
        histogram.append(np.column_stack([zeros, counts[run] - zeros]))
    meaning = Meaning("energy", ("a",), step=step, spacing=step)
    times = np.column_stack([t, 0 * t])
    expected = scale * batches * grid.shares[run]
    return Record(meaning, times, tails, expected, Counts(np.array(histogram)))
