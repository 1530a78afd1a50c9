"""The signal of circuits whose twirls came in balanced groups (`cirqcool.twirling`).

The errors of a group's instances partly cancel, so they scatter more than their mean is off. Only
the groups are independent, and they take the place of the batches.
"""

import numpy as np

from cirqcool.twirling import GROUP


def by_group(by_instance: np.ndarray) -> np.ndarray:
    """An array (instances, circuits) summed to one (groups, circuits)."""
    return by_instance.reshape(-1, GROUP, by_instance.shape[1]).sum(axis=1)


def variance_of_means(shots: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """The variance of each circuit's mean, from the scatter among its groups.

    A circuit with one group has only its instances to go by, which errs on the safe side wherever
    the balance helps.

    Args:
        shots, totals: arrays (instances, circuits) of the shots, and of the sum of their values.
    """
    several = np.count_nonzero(by_group(shots), axis=0) > 1
    return np.where(several, _among(by_group(shots), by_group(totals)), _among(shots, totals))


def _among(shots: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """B/(B − 1)·Σ (x_b − n_b·mean)²/n², for B batches of n_b shots with the sums x_b, n in all."""
    count, batches = shots.sum(axis=0), np.count_nonzero(shots, axis=0)
    deviations = (totals - shots * totals.sum(axis=0) / count) / count
    return (deviations**2).sum(axis=0) * batches / np.maximum(batches - 1, 1)
