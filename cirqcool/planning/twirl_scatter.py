"""How much the twirled instances of a circuit differ, which hardware adds to the shot noise.

A simulator averages over all twirls. Hardware runs a few, each with coherent errors of its own.
Balanced groups cancel those at first order (`cirqcool.twirling`). The second order gives the mean
of T instances the variance v/T, with v = κ·C²·exp(−2L). Here C is the sum of the gates' coherent
infidelities, and exp(−L) is the signal that all errors leave. Instances that are not balanced have
the first order too, which adds κ₁·C·exp(−2L) to v.
"""

from typing import NamedTuple

import numpy as np

from cirqcool.backends.engine import runtime
from cirqcool.family import Family, Piece
from cirqcool.planning import time_budget, time_constants
from cirqcool.planning.run_setup import Setup
from cirqcool.twirling import GROUP


class Scatter(NamedTuple):
    """The forecast for each circuit of a family.

    Attributes:
        variance: v, for an instance in a balanced group.
        first_order: what the balance cancels.
        signal: the mean square of the signal.
    """

    variance: np.ndarray
    first_order: np.ndarray
    signal: np.ndarray


def scatter(setup: Setup, family: Family, rows: np.ndarray) -> Scatter:
    """The forecast for these rows of a family."""
    losses = [setup.loss(family, piece) for piece in family.pieces]
    coherent = [
        _coherent_loss(setup, family, piece, loss)
        for piece, loss in zip(family.pieces, losses, strict=True)
    ]
    left = np.exp(-2 * family.total(rows, losses))
    whole = family.total(rows, coherent)
    return Scatter(
        variance=time_constants.TWIRL_SCATTER * whole**2 * left,
        first_order=time_constants.FIRST_ORDER_SCATTER * whole * left,
        signal=time_constants.MEAN_SQUARE_SIGNAL * left,
    )


def shot_variance(*, verified: bool) -> float:
    """The variance σ² of one shot. Verification halves it, as a rejected shot counts as zero."""
    return 0.5 if verified else 1.0


def inflation(setup: Setup, family: Family, most_steps: float) -> float:
    """The factor by which hardware's twirls are expected to raise the variance of a shot.

    With n shots for each instance, it is 1 + n·v/σ². That is taken for the circuit that has lost
    1/e of its signal, where a series tells most, or for the longest allowed. The processor's time
    sets n, unless the user's number of twirls makes it larger.

    Args:
        setup: the run. On a simulator the factor is 1.
        family: a series' circuits.
        most_steps: the most that fit into a circuit.
    """
    if not setup.on_hardware or not family.twirls:
        return 1.0
    loss = setup.loss(family, family.step)
    steps = min(most_steps, time_constants.TYPICAL_LOSS / loss) if loss > 0 else 1
    row = np.array([[max(round(steps), 1), 0, 0]])
    forecast, per_shot = scatter(setup, family, row), shot_variance(verified=bool(family.verified))
    excesses = []
    if time_budget.chooses_twirls(setup):
        load = runtime.load_seconds(len(family.qubits), family.depth(row))
        shots_each = time_budget.shots_per_second(setup) * load / runtime.POINTS_PER_LOAD
        excesses.append((shots_each * forecast.variance).item() / per_shot)
        excesses.append(time_budget.aimed_scatter(setup))  # no time is spent to get under that
    if (twirls := setup.options.mitigation.given_twirls) is not None:
        variance = forecast.variance
        if twirls % GROUP != 0 and not time_budget.chooses_twirls(setup):
            variance = variance + forecast.first_order  # these are not balanced
        shots_each = time_budget.expected_shots(setup) / (time_constants.TELLING_CIRCUITS * twirls)
        excesses.append((shots_each * variance).item() / per_shot)
    return 1 + max(excesses)


def _coherent_loss(setup: Setup, family: Family, piece: Piece | None, loss: float) -> float:
    """C for one piece: from the published angle errors, or else a typical share of its loss."""
    published = setup.processor.coherent_errors(family.gate) if setup.processor else {}
    if piece is None or not published:
        return time_constants.COHERENT_SHARE * loss
    pairs = ((family.qubits[a], family.qubits[b]) for layer in piece.pairs for a, b in layer)
    return sum(published.get(pair, 0.0) for pair in pairs)
