"""Families whose two steps are one evolution, walked in time linear in depth.

Under full control, `step` evolves the control's two branches apart and `second` evolves both
alike. With S for `second`, and χ_c for branch c of the state past the middle at j = 0, circuit
(j, k) reaches its tail in the state

    Σ_c z_c(j) · S^(k + r_c·j) · χ_c,

where each rate r_c is −1, 0 or 1, and z_c(j) is a phase that compiling leaves. So a single walk
of S serves every circuit, and one matrix product pairs the branches. This form is not taken on
trust: it is checked against the true walk at every j.
"""

import itertools
import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cirqcool import machine
from cirqcool.backends.simulator import constants
from cirqcool.backends.simulator.ending import Ending
from cirqcool.backends.simulator.pairing import Evolution, WalkCache, chunks, stride, walk
from cirqcool.family import Family

_RATES = (0, 1, -1)
#: The vectors held for each power of S: the walk's, and two for each branch.
_HELD = 5


@dataclass(frozen=True)
class Course:
    """A noiseless family, as one of the simulation methods runs it.

    Attributes:
        states: gives the vector past the middle after each distinct count of steps, in order.
        seconds: takes a number of repeats of `second`, negative for its inverse, and how often
            they will be used. It gives their action on a vector.
        read: takes a stack of vectors through the first tail, to an array (stack, outcomes, rest).
        control: marks the entries of a vector in which the control qubit is 1.
        reading_size: the entries that `read` makes of one vector.
        rounding: the error that one gate leaves in a vector.
        cache: keeps the walks for other families, such as those of other terms.
        key: is the same for all families that differ only in their tails.
    """

    states: Callable[[np.ndarray], Iterator[np.ndarray]]
    seconds: Callable[[int, int], Evolution]
    read: Callable[[np.ndarray], np.ndarray]
    control: np.ndarray
    reading_size: int
    rounding: float
    cache: WalkCache
    key: Hashable


def aligned_table(
    family: Family, rows: np.ndarray, course: Course, ending: Ending
) -> np.ndarray | None:
    """The probabilities of the outcomes that pass verification, as an array (circuits, outcomes).

    None if the family does not have the form above, or if this way is not the better one.
    """
    j, k, tails = rows.T
    depths, branch = np.unique(np.append(j, 0), return_inverse=True)
    if not k.any() or len(depths) < constants.ALIGNED_FROM_DEPTHS:
        return None
    states = course.states(depths)
    start, first = next(states), next(states)
    held = _HELD * start.itemsize * course.reading_size * (len(depths) + len(np.unique(k)))
    if held > constants.ALIGNED_MEMORY_SHARE * machine.memory_bytes():
        return None

    branches = (~course.control, course.control)
    shallowest = int(depths[1])  # the depth of `first`
    nearby = _powers(course, start, shallowest * np.array(_RATES))
    rates = []
    for part in branches:
        misfit, rate = min((_fit(first, nearby[r * shallowest], part).misfit, r) for r in _RATES)
        if misfit > _tolerance(family, course, shallowest):
            return None
        rates.append(rate)

    exponents = [rate * depths for rate in rates] + [k + rate * j for rate in rates]
    powers = _powers(course, start, np.concatenate(exponents))
    phases = np.ones((2, len(depths)), dtype=complex)
    for place, state in enumerate(itertools.chain([first], states), start=1):
        for c, part in enumerate(branches):
            phases[c, place], misfit = _fit(state, powers[rates[c] * depths[place]], part)
            if misfit > _tolerance(family, course, depths[place]):
                return None

    readings, places = [], []
    for part, rate in zip(branches, rates, strict=True):
        needed, among = np.unique(k + rate * j, return_inverse=True)
        stacks = chunks((powers[m] * part for m in needed.tolist()), course.reading_size)
        readings.append(np.concatenate([course.read(stack) for stack in stacks]))
        places.append(among)
    relative = (phases[0].conj() * phases[1])[branch[:-1]]
    return _interference(readings, places, relative, tails, ending)


def _tolerance(family: Family, course: Course, depth: int) -> float:
    """How far rounding may take a state that has had this many steps.

    Errors add at random within a piece, but each repeat of a step makes the same one.
    """
    without_step, with_step = family.two_qubit_gates(np.array([[0, 0, 0], [1, 0, 0]]))
    roundings = math.sqrt(without_step + 1) + math.sqrt(with_step - without_step + 1) * depth
    return constants.ALIGNMENT_SLACK * course.rounding * roundings


def _powers(course: Course, start: np.ndarray, exponents: np.ndarray) -> dict[int, np.ndarray]:
    """S^m·start for each of these m, from one walk in each direction."""
    powers = {0: start}
    for direction in (1, -1):
        counts = np.unique(direction * exponents[direction * exponents > 0])
        if len(counts):
            repeats = stride(counts)
            advance = course.seconds(direction * repeats, int(counts[-1]) // repeats)
            walked = walk(lambda: start, advance, counts, course.cache, (course.key, direction))
            powers |= dict(zip((direction * counts).tolist(), walked, strict=True))
    return powers


class _Fit(NamedTuple):
    phase: complex
    misfit: float


def _fit(state: np.ndarray, guess: np.ndarray, part: np.ndarray) -> _Fit:
    """The phase z that brings z·guess nearest to the state on one branch, and their distance."""
    state, guess = state[part].astype(complex), guess[part].astype(complex)
    phase = np.exp(1j * np.angle(np.vdot(guess, state)))
    return _Fit(complex(phase), float(np.linalg.norm(state - phase * guess)))


def _interference(
    readings: list[np.ndarray],
    places: list[np.ndarray],
    relative: np.ndarray,
    tails: np.ndarray,
    ending: Ending,
) -> np.ndarray:
    """P(o) = ‖a_o‖² + ‖b_o‖² + 2·Re(z·⟨a_o|b_o⟩), for the branches' parts a_o and b_o that give o.

    Args:
        readings: for each branch, an array (powers, outcomes, rest).
        places: for each branch, each circuit's place among the powers.
        relative: each circuit's phase z between the branches.
        tails: each circuit's tail.
        ending: the measurement.
    """
    table = np.zeros((ending.outcomes, len(tails)))
    for tail, (basis, confusion) in enumerate(ending.readings):
        here = np.flatnonzero(tails == tail)
        first, second, phase = places[0][here], places[1][here], relative[here]
        turned = [basis.astype(reading.dtype) @ reading for reading in readings]
        chances = np.zeros((len(table), len(here)))
        for outcome in range(len(table)):
            occupied = turned[0][:, outcome].any(axis=0) | turned[1][:, outcome].any(axis=0)
            a, b = (amplitudes[:, outcome, occupied] for amplitudes in turned)
            crossed = (a.conj() @ b.T)[first, second]
            alone = _squares(a)[first] + _squares(b)[second]
            chances[outcome] = alone + 2 * (phase * crossed).real
        table[:, here] = confusion @ chances
    return table.T


def _squares(rows: np.ndarray) -> np.ndarray:
    return np.sum(abs(rows) ** 2, axis=1, dtype=float)
