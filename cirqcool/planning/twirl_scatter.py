"""How much the twirled instances of a circuit differ, which hardware adds to the shot noise.

A simulator averages over all twirls. Hardware runs a few, each with coherent errors of its own.
Balanced groups cancel those at first order (`cirqcool.twirling`). The second order gives the mean
of T instances the variance v/T, with v = κ·C²·exp(−2L). Here C is the sum of the gates' coherent
infidelities, and exp(−L) is the signal that all errors leave.
"""

import math
from typing import NamedTuple

import cirq
import numpy as np
from cirq.devices.noise_utils import OpIdentifier

from cirqcool.backends.engine import runtime
from cirqcool.family import Family, Piece
from cirqcool.planning import constants, time_budget
from cirqcool.planning.run_setup import Setup

_LEAST_SURVIVAL = 1e-30  # keeps a logarithm finite


class Scatter(NamedTuple):
    """For each circuit of a family, the variance v of an instance, and its signal's mean square."""

    variance: np.ndarray
    signal: np.ndarray


def scatter(setup: Setup, family: Family, rows: np.ndarray) -> Scatter:
    """The forecast for these rows of a family."""
    losses = [_loss(setup, family, piece) for piece in family.pieces]
    coherent = [
        _coherent_loss(setup, family, piece, loss)
        for piece, loss in zip(family.pieces, losses, strict=True)
    ]
    left = np.exp(-2 * family.total(rows, losses))
    variance = constants.TWIRL_SCATTER * family.total(rows, coherent) ** 2 * left
    return Scatter(variance, constants.MEAN_SQUARE_SIGNAL * left)


def shot_variance(*, verified: bool) -> float:
    """The variance σ² of one shot. Verification halves it, as a rejected shot counts as zero."""
    return 0.5 if verified else 1.0


def inflation(setup: Setup, family: Family, most_steps: float) -> float:
    """The factor by which hardware's twirls are expected to raise the variance of a shot.

    With n shots for each instance, it is 1 + n·v/σ². That is taken for the circuit that has lost
    1/e of its signal, where a series tells most, or for the longest allowed.

    Args:
        setup: the run. On a simulator the factor is 1.
        family: a series' circuits.
        most_steps: the most that fit into a circuit.
    """
    if not setup.on_hardware or not family.twirls:
        return 1.0
    loss = _loss(setup, family, family.step)
    steps = min(most_steps, constants.TYPICAL_LOSS / loss) if loss > 0 else 1
    row = np.array([[max(round(steps), 1), 0, 0]])
    load = runtime.load_seconds(len(family.qubits), family.depth(row))
    shots_each = time_budget.shots_per_second(setup) * load / runtime.POINTS_PER_LOAD
    per_shot = shot_variance(verified=bool(family.verified))
    excess = shots_each * scatter(setup, family, row).variance / per_shot
    return 1 + max(excess.item(), time_budget.aimed_scatter(setup))


def _loss(setup: Setup, family: Family, piece: Piece | None) -> float:
    return -math.log(max(setup.survival(family, piece), _LEAST_SURVIVAL))


def _coherent_loss(setup: Setup, family: Family, piece: Piece | None, loss: float) -> float:
    """C for one piece: from the published angle errors, or else a typical share of its loss.

    A two-qubit error U has the infidelity 1 − |tr U/4|².
    """
    known = setup.processor.calibration if setup.processor else None
    if piece is None or known is None or not known.fsim_errors:
        return constants.COHERENT_SHARE * loss
    pairs = [pair for layer in piece.pairs for pair in layer]
    total = 0.0
    for a, b in set(pairs):
        key = OpIdentifier(type(family.gate), family.qubits[a], family.qubits[b])
        if (error := known.fsim_errors.get(key)) is not None:
            total += pairs.count((a, b)) * (1 - abs(np.trace(cirq.unitary(error)) / 4) ** 2)
    return total
