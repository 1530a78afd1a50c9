"""Dropping the excitations that the lowest level hardly feels."""

import dataclasses
import itertools

from cirqcool.compiler import constants
from cirqcool.compiler.fit_shift import FitShift, Sensitivity
from cirqcool.compiler.formula import flips, string_formula, summed
from cirqcool.problems.problem import Problem


def without_small_terms(problem: Problem, allowed_shift: float) -> tuple[Problem, FitShift] | None:
    """The problem with as few excitations as keep its lowest level within a shift.

    An excitation F is a factor that flips qubits. They go in the order of ‖Fφ‖ on the level φ.
    Their coefficients are no guide, as a large one may act only on determinants that φ hardly has.
    The strongest always stays.

    Args:
        problem: with one basis state and no observables.
        allowed_shift: an energy.

    Returns:
        That problem and the shifts of its levels, or None if too few terms can go.
    """
    factors = string_formula({s: c for s, c in problem.hamiltonian.items() if flips(s)}).factors
    sensitivity = Sensitivity.of(problem, factors)
    if sensitivity is None:
        return None
    changes = sensitivity.changes
    weakest = sorted(range(len(factors)), key=lambda k: sensitivity.strength(changes[k]))[:-1]
    each_count = map(sensitivity.shift, itertools.accumulate(-changes[k] for k in weakest))
    shifts = list(itertools.takewhile(lambda shift: shift.lowest <= allowed_shift, each_count))
    dropped = summed(factors[k] for k in weakest[: len(shifts)])
    if len(dropped) < constants.LEAST_DROPPED * len(problem.hamiltonian):
        return None
    kept = {string: c for string, c in problem.hamiltonian.items() if string not in dropped}
    return dataclasses.replace(problem, hamiltonian=kept), shifts[-1]
