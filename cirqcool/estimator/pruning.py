"""Taking back lines that a fit no longer needs.

Lines are added one at a time. An early line can settle between two close levels, and further lines
then mend its error. Once all the levels have been found, those are redundant, but they would leave
a level in pieces, each with a huge error.
"""

import dataclasses
import itertools

import numpy as np

from cirqcool.estimator.lines import Lines
from cirqcool.estimator.model import Model

_MOST_REFUSALS = 3  # each try costs a fit, so the tries end once this many have failed


def pruned(model: Model, threshold: float) -> Model:
    """Join near and alike lines, as long as that raises the cost by less than `threshold`.

    A crowded fit stays so, as the lines that it left out still decide how its errors are made.
    """
    refusals = 0
    while refusals < _MOST_REFUSALS and refusals < len(pairs := near_pairs(model)):
        trial = model.with_lines(_joined(model.lines, *pairs[refusals])).refined()
        as_good = trial.cost < model.cost + threshold and trial.lines.weight.min() > 0
        if as_good and trial.crowded == model.crowded:
            model = trial
        else:
            refusals += 1
    return model


def near_pairs(model: Model) -> list[tuple[int, int]]:
    """Pairs of lines that neither time nor the states part well, the lowest first. The stronger
    line of each pair comes first."""
    energies, weights, alike = model.lines.energy, model.lines.weight, model.alike
    near = abs(energies[:, None] - energies) < 1 / model.data.duration(model.damping)
    pairs = itertools.combinations(np.argsort(-weights).tolist(), 2)
    found = [pair for pair in pairs if near[pair] and alike[pair]]
    return sorted(found, key=lambda pair: energies[pair[0]])


def _joined(lines: Lines, stronger: int, weaker: int) -> Lines:
    """The lines with two as one, which has their weight and their mean energy at every step."""
    pair = [stronger, weaker]
    weight, energy, shift = lines.weight.copy(), lines.energy.copy(), lines.shift.copy()
    for values in (energy, shift):
        values[stronger] = np.average(values[pair], weights=abs(lines.weight[pair]))
    weight[stronger] += weight[weaker]
    return dataclasses.replace(lines, weight=weight, energy=energy, shift=shift).without(weaker)
