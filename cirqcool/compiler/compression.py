"""The fewest factors that stand for a molecule within a given shift of its lowest level."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from cirqcool.compiler import constants
from cirqcool.compiler.electrons import difference, read_electrons, spins_apart
from cirqcool.compiler.factorisation import Factor, factorised
from cirqcool.compiler.fit_shift import FitShift, Sensitivity
from cirqcool.compiler.formula import Formula, summed
from cirqcool.compiler.reordering import reordered
from cirqcool.problems.problem import Problem


@dataclass(frozen=True, eq=False)
class Compression:
    """A molecule that has been fitted by a few factors.

    Attributes:
        problem: has the fit as its Hamiltonian, in the Jordan-Wigner order `spins_apart`.
        factors: of the fit.
        formula: has a layer for each of them, without the identity.
        shift: how far the fit may have moved the levels.
    """

    problem: Problem
    factors: list[Factor]
    formula: Formula
    shift: FitShift


def compressed(problem: Problem, allowed_shift: float) -> Compression | None:
    """The fit of least rank that is estimated to move the lowest level by no more than is allowed.

    Args:
        problem: with one basis state and no observables.
        allowed_shift: an energy.

    Returns:
        None unless the problem is a molecule of a size that gains, and some rank will do.
    """
    n_orbitals, odd = divmod(problem.n_qubits, 2)
    if odd or n_orbitals not in constants.FACTORISED_ORBITALS:
        return None
    counts = np.reshape(np.array(problem.state), (n_orbitals, 2)).sum(axis=1)
    problem = reordered(problem, spins_apart(n_orbitals))
    molecule = read_electrons(problem.hamiltonian, n_orbitals)
    if molecule is None:
        return None
    for rank in range(constants.LEAST_RANK, constants.MOST_RANK_PER_ORBITAL * n_orbitals + 1):
        fit = factorised(molecule, counts, rank)
        change = difference(fit.electrons.terms(), problem.hamiltonian)
        if (sensitivity := Sensitivity.of(problem, [change])) is None:
            return None
        shift = sensitivity.shift(*sensitivity.changes)
        if shift.lowest <= allowed_shift:
            layers = [factor.electrons.terms() for factor in fit.factors]
            fitted = dataclasses.replace(problem, hamiltonian=summed([*layers, {(): fit.constant}]))
            formula = Formula(tuple(({s: c for s, c in one.items() if s},) for one in layers))
            return Compression(fitted, fit.factors, formula, shift)
    return None
