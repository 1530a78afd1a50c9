"""What the questions of temperature, dynamics and response add to a problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cirqcool.errors import InputError
from cirqcool.problems.encoding import Encoding
from cirqcool.problems.operator import collect, hermitian, hermitian_parts, require_size
from cirqcool.problems.problem import ComplexPaulis, Fermions, Paulis


@dataclass(frozen=True)
class QuestionInput:
    """The operators of the [dynamics] and [response] tables as given, and which table is there.

    `occupations` are the user's bits, which give a thermal trace its number of fermions.
    """

    thermal: bool = False
    occupations: tuple[int, ...] | None = None
    dynamics: bool = False
    loss: Any = None
    jumps: Sequence[Any] = ()
    probes: Mapping[str, Any] = field(default_factory=dict)

    @property
    def operators(self) -> list[Any]:
        return [self.loss, *self.jumps, *self.probes.values()]


#: No further question.
LEVELS = QuestionInput()


def hamiltonian_and_loss(encoding: Encoding, given: QuestionInput) -> tuple[Paulis, Paulis]:
    """H and L. A non-Hermitian Hamiltonian is H − iL itself, and a jump J adds J†J/2 to L."""
    whole = encoding.hamiltonian_terms()
    if not given.dynamics:
        remedy = "To evolve under a non-Hermitian operator, add a [dynamics] table."
        return _hermitian(whole, "The Hamiltonian", remedy), {}
    hamiltonian, anti_hermitian = hermitian_parts(whole)
    parts: list[Mapping] = [{string: -value for string, value in anti_hermitian.items()}]
    if given.loss is not None:
        remedy = "The evolution is under H − iL, so leave the factor i out."
        parts.append(
            _hermitian(_single(encoding, given.loss, "dynamics.loss"), "dynamics.loss", remedy)
        )
    for jump in given.jumps:
        parts.append(_half_square(_single(encoding, jump, "A jump operator")))
    loss = collect(term for part in parts for term in part.items())
    return hamiltonian, hermitian_parts(loss)[0]


def probes(encoding: Encoding, given: QuestionInput) -> dict[str, ComplexPaulis]:
    """The operators of a response by name. A short name may stand for several."""
    found: dict[str, ComplexPaulis] = {}
    for key, value in given.probes.items():
        for suffix, terms in encoding.operators(value, f"The operator response.{key}").items():
            if key + suffix in found:
                raise InputError(
                    f"Two operators in [response] are named {key + suffix}. Rename one."
                )
            found[key + suffix] = {string: complex(c) for string, c in terms.items() if c}
    if found and not any(found.values()):
        raise InputError("Every operator in [response] is zero, and excites nothing. Give another.")
    return found


def fixed_particles(encoding: Encoding, occupations: tuple[int, ...] | None) -> Fermions | None:
    """The particle number that a thermal trace keeps, if the Hamiltonian conserves one."""
    operator = encoding.hamiltonian
    if not operator.fermionic:
        return None
    if any(2 * sum(creates for _, creates in term) != len(term) for term in operator.terms):
        encoding.notes.append("H changes the particle number, so the trace is over all states.")
        return None
    if occupations is None:
        occupations = operator.occupations
    if occupations is None:
        raise InputError(
            "[thermal] keeps the number of fermions, and takes it from the state's bits. Give "
            "[state] bits with the number that you want."
        )
    encoding.notes.append(f"The trace is over all states of {sum(occupations)} particles.")
    singly_occupied = np.eye(encoding.width, dtype=int).tolist()
    return Fermions(sum(occupations), tuple(encoding.bits(tuple(mode)) for mode in singly_occupied))


def _hermitian(terms: ComplexPaulis, what: str, remedy: str) -> Paulis:
    try:
        return hermitian(terms, what)
    except InputError as error:
        raise InputError(f"{error} {remedy}") from None


def _single(encoding: Encoding, value: Any, what: str) -> ComplexPaulis:
    found = encoding.operators(value, what)
    if list(found) != [""]:
        raise InputError(
            f"{what} must be one operator, and {value!r} names several. Give its terms."
        )
    return found[""]


def _half_square(jump: ComplexPaulis) -> ComplexPaulis:
    """J†J/2."""
    import openfermion

    require_size(terms=len(jump) ** 2)
    operator = openfermion.QubitOperator()
    operator.terms = dict(jump)
    return dict((openfermion.hermitian_conjugated(operator) * operator * 0.5).terms)
