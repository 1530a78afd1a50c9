"""An observable's value at no Trotter step and no noise, from its values at a few settings."""

import dataclasses
from typing import NamedTuple

import numpy as np

from cirqcool.estimator import constants
from cirqcool.estimator.estimates import Budget


class Point(NamedTuple):
    """N/D at one step and fold.

    `exposure` is the mean number of errors in a circuit, and `harm` the part of the value that
    each is expected to cost. `trotter` and `noise` are the expected
    sizes of the biases of a single Pauli string, one for each way in which a bias can scale.
    """

    value: float
    budget: Budget
    step: float
    fold: int
    exposure: float
    harm: float
    trotter: tuple[float, ...]
    noise: tuple[float, ...]


def extrapolate(points: list[Point], size: float) -> tuple[float, Budget]:
    """The best linear estimate for an observable whose coefficients have this 2-norm.

    Each bias has a Gaussian prior of its expected size. One point gives itself, with those sizes
    as errors; more points remove a bias as far as their own errors allow. With the
    covariance C = diag(errors²) + Σ bias·biasᵀ, the points get the weights C⁻¹·1/(1ᵀ·C⁻¹·1).

    Returns:
        The value, and what the weights leave of each error and bias.
    """
    gains = np.exp(_decay_rate(points) * np.array([point.exposure for point in points]))
    errors = gains[:, None] * [dataclasses.astuple(point.budget) for point in points]
    trotter = size * np.array([point.trotter for point in points])
    noise = size * np.array([point.noise for point in points])
    covariance = np.diag((errors**2).sum(axis=1) + 1e-18)
    covariance += trotter @ trotter.T + noise @ noise.T
    weights = np.linalg.solve(covariance, np.ones(len(points)))
    weights /= weights.sum()
    budget = dataclasses.replace(
        Budget(*np.sqrt(weights**2 @ errors**2)),
        trotter=float(np.linalg.norm(weights @ trotter)),
        noise=float(np.linalg.norm(weights @ noise)),
    )
    return float(weights @ (gains * [point.value for point in points])), budget


def _decay_rate(points: list[Point]) -> float:
    """Errors shrink a value exponentially. Where folding shows the rate clearly, that is taken
    out first, which leaves the linear step little to do but carry the uncertainty.

    The rate is ln(plain/folded) over the difference in exposure, shrunk by how unsure it is.
    """
    folded = points[-1]
    plain = next((p for p in points if p.step == folded.step and p.fold < folded.fold), None)
    if plain is None or plain.exposure >= folded.exposure:
        return 0.0
    if folded.value * np.sign(plain.value) <= constants.FOLD_SIGNIFICANCE * folded.budget.total:
        return 0.0
    rate = np.log(plain.value / folded.value) / (folded.exposure - plain.exposure)
    relative = np.hypot(plain.budget.total / plain.value, folded.budget.total / folded.value)
    doubt = relative / (folded.exposure - plain.exposure) / plain.harm
    return float(
        np.clip(rate, 0, constants.FASTEST_DECAY) / (1 + constants.RATE_CAUTION * doubt**2)
    )
