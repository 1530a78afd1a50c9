"""The terms that commute with all the rest of a Hamiltonian, and so need not be in every step."""

from collections import defaultdict

import numpy as np

from cirqcool.compiler.formula import CANCELLED, anticommuting, flips, images_of
from cirqcool.problems.operator import CANCELLATION
from cirqcool.problems.problem import Paulis, PauliString, Problem


def split_constants(problem: Problem) -> tuple[float, Paulis]:
    """A constant energy, and the terms that are left for the circuit.

    Beside the identity, diagonal terms that commute with everything are constant on a basis state.
    Several basis states must agree on that constant, and no loss or probe may change the state.
    """
    terms = dict(problem.hamiltonian)
    offset = terms.pop((), 0.0)
    all_bits = [state for state in problem.states if isinstance(state, tuple)]
    if len(all_bits) < len(problem.states) or problem.loss or problem.probes:
        return offset, terms
    constant = {s: terms[s] for s in central_terms(terms) if not flips(s)}
    values = [images_of(constant, bits).get((), 0).real for bits in all_bits]
    if np.ptp(values) > CANCELLED * sum(map(abs, constant.values())):
        return offset, terms
    return offset + values[0], {s: c for s, c in terms.items() if s not in constant}


def central_terms(terms: Paulis) -> Paulis:
    """The terms that commute with every factor of the others.

    Those are the strings that commute with all terms, if the rest of their factor does too. So is
    the sum of all Z fields, where the Hamiltonian conserves it.
    """
    clashing = {s for s, row in zip(terms, anticommuting(list(terms)), strict=True) if row.any()}
    bound = {flips(string) for string in clashing if flips(string)}
    central = {s: c for s, c in terms.items() if s not in clashing and flips(s) not in bound}
    fields: Paulis = {s: c for s, c in terms.items() if len(s) == 1 and not flips(s)}
    return central | fields if _conserves(terms, fields) else central


def _conserves(terms: Paulis, fields: Paulis) -> bool:
    """Whether the terms commute with a sum of Z fields.

    The commutator with Z on a qubit turns an X there into Y, and a Y into −X, but for a factor 2i.
    """
    strengths = {qubit: c for ((qubit, _),), c in fields.items()}
    commutator: dict[PauliString, float] = defaultdict(float)
    largest = 0.0
    for string, c in terms.items():
        for place, (qubit, letter) in enumerate(string):
            if letter != "Z" and qubit in strengths:
                other, sign = ("Y", 1) if letter == "X" else ("X", -1)
                turned = (*string[:place], (qubit, other), *string[place + 1 :])
                commutator[turned] += sign * c * strengths[qubit]
                largest = max(largest, abs(c * strengths[qubit]))
    return all(abs(c) <= CANCELLATION * largest for c in commutator.values())
