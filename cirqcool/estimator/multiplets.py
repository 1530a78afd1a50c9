"""Degenerate levels: lines of one energy whose directions are independent.

The residue of a level is R = Σ a·u·u† over its lines. Its rank is the number of independent
eigenstates that the initial states reach there (as in QFAMES, arXiv:2510.07439). That is the
level's multiplicity, or a lower bound on it.
"""

import dataclasses
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cirqcool.estimator import constants
from cirqcool.estimator.estimates import Level
from cirqcool.estimator.level_errors import energy_budget, weight_error
from cirqcool.estimator.levels import initial_signal
from cirqcool.estimator.model import Model


class Multiplet(NamedTuple):
    """A level, and a line for each eigenstate that it is known to have, the strongest first."""

    level: Level
    lines: list[int]

    def shares(self, model: Model) -> np.ndarray:
        """The part that each of the model's lines has in the level's energy."""
        shares = np.zeros(len(model.lines))
        shares[self.lines] = model.lines.weight[self.lines]
        return shares / shares.sum()


def multiplets(model: Model, levels: Mapping[int, Level]) -> list[Multiplet]:
    """The levels in ascending order, once those of one energy have been put together.

    Args:
        model: the fit.
        levels: each line that stands out, as a level of its own.
    """
    groups: list[list[int]] = []
    for line in sorted(levels, key=lambda line: -levels[line].weight):
        for group in groups:
            if _belongs_to(model, levels, group, line):
                group.append(line)
                break
        else:
            groups.append([line])
    found = []
    for group in groups:
        weights = [levels[line].weight for line in group] @ abs(model.directions[group]) ** 2
        by_state = tuple((len(weights) * weights).tolist())
        lines = _independent(model, group)
        level = dataclasses.replace(
            _merged(model, levels, group),
            weight_error=weight_error(model, group) / initial_signal(model),
            multiplicity=len(lines),
            state_weights=by_state,
        )
        found.append(Multiplet(level, lines))
    return sorted(found, key=lambda multiplet: multiplet.level.energy)


def _belongs_to(model: Model, levels: Mapping[int, Level], group: list[int], line: int) -> bool:
    """Whether a line has the energy of a group's lines. One state shows no degeneracy."""
    if len(model.data.space) == 1:
        return False
    distance = abs(levels[line].energy - levels[group[0]].energy)
    if distance > _least_distance(model, group[0], line):
        return False
    own, strongest = (energy_budget(model, {k: 1.0}).total for k in (line, group[0]))
    return own < constants.MULTIPLET_PRECISION * strongest


def _independent(model: Model, group: list[int]) -> list[int]:
    """Those of a level's lines that each raise the rank of its residue."""
    lines = group[:1]
    for line in group[1:]:
        if len(lines) < len(model.data.space) and _full_rank(model, [*lines, line]):
            lines.append(line)
    return lines


def _least_distance(model: Model, first: int, second: int) -> float:
    """How far apart two lines must be to be different levels.

    Shots, the Trotter step and noise can each split a level. Shots do so in one way for lines of
    two blocks, and in three ways within a block, where they can also turn the lines.
    """
    budget = energy_budget(model, {first: 1.0, second: -1.0})
    one, other = (model.data.space.block_of(model.directions[k]) for k in (first, second))
    errors = constants.SPLIT_ERRORS_WITHIN if one == other else constants.SPLIT_ERRORS
    trotter = budget.trotter
    if not model.data.several_steps:
        shift = energy_budget(model, {first: 1.0}).trotter
        trotter = max(trotter, constants.TROTTER_SPLIT * shift)
    systematic = constants.SPLIT_BIASES * math.hypot(trotter, budget.noise)
    return math.hypot(errors * math.hypot(budget.shots, budget.tau), systematic)


def _full_rank(model: Model, lines: list[int]) -> bool:
    """Whether the least eigenvalue of these lines' residue stands out from all noise.

    With its eigenvector v, that eigenvalue is Σ a·|u†v|², and to first order only a and u move it.
    What noise would mix between the lines is no error here, as it needs the second eigenstate to
    be there. What noise makes of a single eigenstate is the floor.
    """
    weights, u = model.lines.weight[lines], model.directions[lines]
    values, vectors = np.linalg.eigh((u.T * weights) @ u.conj())
    least, vector = values[-len(lines)], vectors[:, -len(lines)]
    gradient = np.zeros(len(model.response.by_mean))
    for line, weight, overlap in zip(lines, weights, u.conj() @ vector, strict=True):
        gradient[model.index(line, "weight")] += abs(overlap) ** 2
        gradient += 2 * weight * (overlap.conj() * model.overlap_gradient(line, vector)).real
    floor = constants.LEAKAGE_MARGIN * model.leakage
    error = model.error_of(gradient, without=model.mixing_columns())
    return bool(least > max(constants.RANK_SIGNIFICANCE * error, floor))


def _merged(model: Model, levels: Mapping[int, Level], lines: list[int]) -> Level:
    """One level from its lines. Its energy is their mean by weight, which does not depend on how
    the fit happened to divide the level. What their spread exceeds noise by counts as an error."""
    members = [levels[line] for line in lines]
    if len(members) == 1:
        return members[0]
    weights = np.array([member.weight for member in members])
    energies = np.array([member.energy for member in members])
    shares = dict(zip(lines, weights / weights.sum(), strict=True))
    energy = float(np.average(energies, weights=weights))
    deviations = [shares | {line: shares[line] - 1} for line in lines]  # the mean less each line
    noise = np.array([energy_budget(model, deviation).shots for deviation in deviations])
    spread = np.average((energies - energy) ** 2 - noise**2, weights=weights)
    blur = np.average([member.budget.tau for member in members], weights=weights)
    return dataclasses.replace(
        members[0],
        energy=energy,
        weight=float(weights.sum()),
        budget=dataclasses.replace(
            energy_budget(model, shares), tau=math.sqrt(max(spread, 0) + blur**2)
        ),
        resolved=all(member.resolved for member in members),
        resolution=max(
            *(member.resolution for member in members),
            *(_least_distance(model, lines[0], line) for line in lines[1:]),
        ),
    )
