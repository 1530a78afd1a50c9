"""The sweep of a formula with long strings: the best of several tries at a Pauli network."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from cirqcool.compiler import constants
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.formula import Formula
from cirqcool.compiler.network import as_part, pauli_network
from cirqcool.compiler.remembering import remembered
from cirqcool.compiler.steps import Part, Rotation, Sweep
from cirqcool.compiler.tableau import Move
from cirqcool.compiler.undoing import undo
from cirqcool.gates import Gate
from cirqcool.problems.masks import generators_of
from cirqcool.problems.problem import Paulis


@remembered(lambda layers, coupling: (Formula((tuple(layers),)).key, coupling.key))
def network_sweep(layers: Sequence[Paulis], coupling: Coupling) -> Sweep:
    """The sweep with the fewest two-qubit gates that is found. Small problems get more tries.

    Args:
        layers: the terms of each layer, whose strings commute.
        coupling: a connected graph.
    """
    effort = 1 + sum(map(len, layers)) * coupling.size
    most = min(constants.MOST_SWEEP_TRIES, effort)  # a tiny network has few ways to differ
    tries = int(np.clip(constants.SWEEP_EFFORT // effort, 1, most))
    best = min((_one_try(layers, coupling, seed) for seed in range(tries)), key=_cost)
    return dataclasses.replace(best, generators=[generators_of(layer) for layer in layers])


def _one_try(layers: Sequence[Paulis], coupling: Coupling, seed: int) -> Sweep:
    foresight, chance = constants.TEMPERS[seed % len(constants.TEMPERS)]
    rng = np.random.default_rng(seed)
    first, between, last = pauli_network(layers, coupling, rng, foresight=foresight, chance=chance)

    def undone(items: list[Move | Rotation]) -> list[Gate]:
        return undo([item for item in items if isinstance(item, Move)], coupling, rng)

    # The moves before the first rotation need not be undone and done again between steps.
    start = next((i for i, item in enumerate(first) if isinstance(item, Rotation)), 0)
    lead_in, first = [move.gate for move in first[:start] if isinstance(move, Move)], first[start:]
    undo_first, undo_last = undone(first), undone(last)
    if not between:  # nothing has to be retraced, so one way back may serve both layers
        undo_both = undone(first + last)
        if _entangling(undo_both) < _entangling(undo_first + undo_last):
            undo_first, undo_last = undo_both, []
    return Sweep(
        lead_in=lead_in,
        first=as_part(first),
        between=as_part(between),
        last=as_part(last),
        undo_first=undo_first,
        undo_last=undo_last,
    )


def _cost(sweep: Sweep) -> int:
    """The two-qubit gates of a second-order step, before any of them merge."""
    once = [*sweep.first, *sweep.last, *sweep.undo_first, *sweep.undo_last]
    return _entangling(once) + 2 * _entangling(sweep.between)


def _entangling(part: Part | list[Gate]) -> int:
    return sum(isinstance(item, Gate) and len(item.qubits) == 2 for item in part)
