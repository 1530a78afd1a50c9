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


def excess(among: np.ndarray, of_shots: np.ndarray, count: np.ndarray) -> np.ndarray:
    """What the twirls add to the variance of each mean.

    A few groups give a rough variance, which is as often too low as too high. Taking the larger of
    it and that of the shots would overstate a sum's variance by up to a half. So the excesses are
    scaled down by the shortfalls, as both count in a sum whose weights follow the shots.

    Args:
        among: each mean's variance from the scatter among its groups.
        of_shots: that from its shots alone.
        count: its shots.
    """
    difference, weights = among - of_shots, count.astype(float) ** 2
    net, above = weights @ difference, difference.clip(min=0)
    if net <= 0:
        return np.zeros(len(count))
    return above * net / (weights @ above)


def _among(shots: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """B/(B − 1)·Σ (x_b − n_b·mean)²/n², for B batches of n_b shots with the sums x_b, n in all."""
    count, batches = shots.sum(axis=0), np.count_nonzero(shots, axis=0)
    deviations = (totals - shots * totals.sum(axis=0) / count) / count
    return (deviations**2).sum(axis=0) * batches / np.maximum(batches - 1, 1)
