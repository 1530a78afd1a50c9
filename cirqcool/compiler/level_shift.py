"""How far a Trotter step moves the lowest level, by perturbation theory around a trial state.

A fixed number of Lanczos steps, that is, the first moments of H, turn the initial state into a
trial state φ of energy E. They are taken in the bounded spaces of `trial_spaces.py`, so the cost
is polynomial. A step S(s) differs from exact evolution by W = e^{iHs/2}·S(s)·e^{iHs/2} ≈ 1 − isV.
To second order in V, it moves the level by

    δ(s) = ⟨φ|V|φ⟩ + Σⱼ |⟨j|V|φ⟩|² · (s/2)·cot(s(E − Eⱼ)/2),

which is Rayleigh and Schrödinger's series for the phase of a unitary's eigenvalue. The sum is
taken by Lanczos steps from Vφ. Two values of s give the first two coefficients of δ in s.

Only these sizes leave this file. The trial state and its energy feed no estimate.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cirqcool.compiler import constants
from cirqcool.compiler.perturbation import (
    EXHAUSTED,
    Matrix,
    centred,
    lanczos,
    orders_of,
    orthogonal_part,
)
from cirqcool.compiler.steps import STAGES
from cirqcool.compiler.trial_spaces import Space, covers
from cirqcool.problems.problem import Paulis, Problem

_TAYLOR_TOLERANCE = 1e-16


class Shift(NamedTuple):
    """The sizes of the coefficients in δ(s) = linear·s + leading·sᵖ + following·sᵖ⁺².

    p is 2 for the orders 1 and 2, and 4 for the order 4. Only the first order has a linear term.
    """

    linear: float = 0.0
    leading: float = 0.0
    following: float = 0.0


def level_shift(
    layers: Sequence[Paulis], order: int, problem: Problem, probe: float
) -> Shift | None:
    """Estimate the shift of the lowest level that the initial states reach.

    The shifts of patches add. Their sum is raised for the couplings that were cut, by the square
    of the part kept, as a commutator needs two couplings.

    Args:
        layers: the formula's layers, the outermost first.
        order: 1, 2 or 4.
        problem: gives the initial states.
        probe: a step short enough for the series in s to converge quickly.

    Returns:
        The coefficients, or None if a state is a circuit too wide to be known.
    """
    totals = []
    for state in problem.states:
        found = list(covers(layers, problem.from_state(state)))
        if not found:
            return None
        for cover in found:
            shifts = [_shift_in(space, order, probe) for space in cover.spaces]
            totals.append(np.sum(shifts, axis=0) / cover.kept**2)
    return Shift(*np.max(totals, axis=0).tolist())


def _shift_in(space: Space, order: int, probe: float) -> np.ndarray:
    """The largest of each coefficient among the levels that a run may report as the lowest."""
    layers = [centred(layer) for layer in space.layers]
    hamiltonian = sum(layers[1:], layers[0])
    ritz = lanczos(hamiltonian, space.state)
    near = constants.DEGENERATE * max(ritz.spread, constants.LEAST_SPREAD / probe)
    shifts = [
        _coefficients(layers, hamiltonian, ritz.vectors[:, level], order, probe, near)
        for level in ritz.sought
    ]
    return np.max(shifts, axis=0)


def _coefficients(
    layers: list[Matrix],
    hamiltonian: Matrix,
    trial: np.ndarray,
    order: int,
    probe: float,
    near: float,
) -> Shift:
    """δ(s) at s = probe and 2·probe, solved for its coefficients.

    At first order, s = ±probe part the linear term from the quadratic one. The term in s⁴ would
    need the fourth order in V, so it is what those two leave of `_whole_shift` at a longer step.
    """
    steps = probe * np.array([1, -1] if order == 1 else [1, 2])
    perturbed = _perturbed(layers, hamiltonian, trial, order, steps)
    shifts, splittings = np.transpose(
        [
            _second_order(hamiltonian, trial, column, step, near)
            for column, step in zip(perturbed.T, steps, strict=True)
        ]
    )
    splitting = splittings[0]
    if order == 1:
        forward, backward = shifts
        odd, even = (forward - backward) / 2, (forward + backward) / 2
        linear = math.hypot(odd, splitting) / probe
        far = constants.FAR_PROBE * probe
        rest = _whole_shift(layers, hamiltonian, trial, far) - constants.FAR_PROBE * odd
        rest -= constants.FAR_PROBE**2 * even
        return Shift(linear, abs(even) / probe**2, abs(rest) / far**4)
    powers = np.array([order, order + 2])
    leading, following = np.linalg.solve(np.array([[1.0], [2.0]]) ** powers, shifts)
    sizes = np.array([math.hypot(leading, splitting), abs(following)]) / probe**powers
    return Shift(0.0, *sizes)


def _whole_shift(
    layers: list[Matrix], hamiltonian: Matrix, trial: np.ndarray, step: float
) -> float:
    """δ(s) of a first-order step S to all orders in V: the phase of the eigenvalue that belongs to
    the trial state φ, with S taken in the span of φ, Sφ, S²φ and so on (Arnoldi's method)."""
    basis, images = [trial], []
    while True:
        image = basis[-1][:, None]
        for layer in layers:
            image = _evolved(layer, image, np.array([step]))
        images.append(image[:, 0])
        new = orthogonal_part(images[-1], basis)
        if len(basis) == constants.ARNOLDI_STEPS or np.linalg.norm(new) <= EXHAUSTED:
            break
        basis.append(new / np.linalg.norm(new))
    values, mixtures = np.linalg.eig(np.conj(basis) @ np.transpose(images))
    energy = np.vdot(trial, hamiltonian @ trial).real
    return -float(np.angle(values[abs(mixtures[0]).argmax()] * np.exp(1j * energy * step))) / step


def _perturbed(
    layers: list[Matrix], hamiltonian: Matrix, trial: np.ndarray, order: int, steps: np.ndarray
) -> np.ndarray:
    """Vφ = i(W − 1)φ/s, with a column for each step s."""
    start = np.outer(trial, np.ones(len(steps)))
    if order == 1:
        sequence = [(layer, 1.0) for layer in layers]
    else:
        there_and_back = layers + layers[::-1]
        sequence = [(layer, stage / 2) for stage in STAGES[order] for layer in there_and_back]
    vectors = start
    for generator, fraction in [(hamiltonian, -0.5), *sequence, (hamiltonian, -0.5)]:
        vectors = _evolved(generator, vectors, fraction * steps)
    return 1j * (vectors - start) / steps


def _second_order(
    hamiltonian: Matrix, trial: np.ndarray, perturbed: np.ndarray, step: float, near: float
) -> tuple[float, float]:
    """δ(s), and the size of V between the trial state and the levels that are `near` it."""
    orders = orders_of(hamiltonian, trial, perturbed, near)
    second = orders.strengths @ (step / 2 / np.tan(step * orders.distances / 2))
    return orders.first + second, orders.splitting


def _evolved(generator: Matrix, vectors: np.ndarray, times: np.ndarray) -> np.ndarray:
    """exp(−i·generator·t) on each column, by Taylor's series in stretches short enough for it.

    SciPy's `expm_multiply` spends longer on choosing its degree than this takes in all.
    """
    column_sums = np.bincount(generator.indices, abs(generator.data))
    stretches = math.ceil(column_sums.max(initial=0) * abs(times).max())
    for _ in range(stretches):
        term, degree = vectors, 0
        while abs(term).max() > _TAYLOR_TOLERANCE:
            degree += 1
            term = (generator @ term) * (-1j * times / (stretches * degree))
            vectors = vectors + term
    return vectors
