"""An operator as it was given: before it is mapped to qubits and checked to be Hermitian."""

import cmath
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeVar

from cirqcool.errors import InputError
from cirqcool.problems.models.lattices import Lattice
from cirqcool.problems.problem import Paulis, PauliString, label

if TYPE_CHECKING:
    from cirqcool.problems.chemistry.integrals import Integrals

MAX_QUBITS = 4096
MAX_TERMS = 1_000_000

#: A sum this small beside its parts is what rounding left of a cancellation.
CANCELLATION = 1e-12
#: Small integrals carry the rounding errors of large ones, and so cancel less completely. A sum
#: also goes if it is within rounding of the largest term, and still this small beside its parts.
_ROUNDING, _LOOSE_CANCELLATION = 1e-15, 1e-6
#: An imaginary part this small beside the largest coefficient is rounding.
IMAGINARY_TOLERANCE = 1e-9

#: Coefficients of Pauli strings, or of products of (mode, 1) creation and (mode, 0) annihilation
#: operators: OpenFermion's `terms`.
Terms = dict[tuple[tuple[int, Any], ...], complex]

#: What a note calls a molecule's default state.
HARTREE_FOCK, UNCONVERGED = "Hartree-Fock", "a single determinant"

Key = TypeVar("Key")


@dataclass(frozen=True)
class Operator:
    """Terms on `width` qubits or fermionic modes, with what their source knows about them.

    Attributes:
        fixed: whether a state must have this very width, and may not add qubits.
        dense: whether the terms were written as labels such as "XIZ", and read from the left.
        qiskit_order: whether the source is Qiskit's, whose dense labels start on the right.
        occupations: a molecule's default state, which `determinant` describes.
        dipole: a molecule's dipole moment along x, y and z, if it is known.
        lattice: a model's sites and bonds.
        integrals: a molecule's active space, in the orbitals of its modes, if those are real.
        unrestricted: whether modes 2p and 2p + 1 may have different spatial orbitals.
    """

    terms: Terms
    width: int
    fermionic: bool = False
    fixed: bool = False
    dense: bool = False
    occupations: tuple[int, ...] | None = None
    dipole: tuple[Terms, ...] = ()
    energy_unit: str = ""
    notes: tuple[str, ...] = ()
    lattice: Lattice | None = None
    integrals: "Integrals | None" = None
    determinant: str = HARTREE_FOCK
    qiskit_order: bool = False
    unrestricted: bool = False


def from_terms(terms: Terms, *, fermionic: bool = False, width: int = 0) -> Operator:
    """An operator that reaches to its highest index, or to `width` if that is more."""
    width = max(width, 1 + max((index for term in terms for index, _ in term), default=-1))
    require_size(qubits=width, terms=len(terms))
    return Operator(terms, width, fermionic=fermionic)


def require_size(*, qubits: int = 0, terms: int = 0) -> None:
    for count, limit, what in ((qubits, MAX_QUBITS, "qubits"), (terms, MAX_TERMS, "terms")):
        if count > limit:
            raise InputError(
                f"A problem may have at most {limit:,} {what}, and this one has {count:,} or "
                "more. Check the input, or make the problem smaller."
            )


def collect(terms: Iterable[tuple[Key, complex]]) -> dict[Key, complex]:
    """Add like terms, in order of first appearance. Small terms stay; cancelled ones go."""
    sums: dict[Key, complex] = {}
    sizes: dict[Key, float] = {}
    for key, value in terms:
        sums[key] = sums.get(key, 0) + value
        sizes[key] = sizes.get(key, 0) + abs(value)
        require_size(terms=len(sums))
    if not all(map(cmath.isfinite, sizes.values())):
        raise InputError(
            "Coefficients must be finite, and one is NaN or infinite. "
            "Check the calculation that produced the operator."
        )
    rounding = _ROUNDING * max(sizes.values(), default=0)
    return {
        key: value
        for key, value in sums.items()
        if abs(value)
        > max(CANCELLATION * sizes[key], min(rounding, _LOOSE_CANCELLATION * sizes[key]))
    }


def numeric_terms(terms: Iterable[tuple[Any, Any]], name: str) -> Terms:
    """`collect` for another library's terms, whose indices and numbers have types of their own."""
    try:
        return collect(
            (tuple((int(index), action) for index, action in term), complex(value))
            for term, value in terms
        )
    except TypeError as error:
        raise InputError(
            f"The coefficients of {name} must be numbers, and one is symbolic. Give it a value."
        ) from error


def hermitian(terms: dict[PauliString, complex], what: str) -> Paulis:
    """The real coefficients of a Pauli sum, which is refused unless it is Hermitian."""
    scale = max((abs(value) for string, value in terms.items() if string), default=0)
    for string, value in terms.items():
        if abs(value.imag) > IMAGINARY_TOLERANCE * max(scale, abs(value)):
            raise InputError(
                f"{what} must be Hermitian, and its Pauli term [{label(string)}] has the complex "
                f"coefficient {value:.6g}. Correct the coefficient, or add the Hermitian conjugate."
            )
    return {string: float(value.real) for string, value in terms.items() if value.real}


def hermitian_parts(terms: dict[PauliString, complex]) -> tuple[Paulis, Paulis]:
    """The Hermitian A and B of any Pauli sum O = A + iB, without what rounding left in either."""

    def without_rounding(part: Paulis) -> Paulis:
        return {
            string: value
            for string, value in part.items()
            if abs(value) > IMAGINARY_TOLERANCE * abs(terms[string])
        }

    real = {string: float(value.real) for string, value in terms.items()}
    imaginary = {string: float(value.imag) for string, value in terms.items()}
    return without_rounding(real), without_rounding(imaginary)


def reverse_qubits(operator: Operator) -> Operator:
    """The same operator with its qubits counted from the other end."""
    terms = {
        tuple((operator.width - 1 - qubit, letter) for qubit, letter in reversed(string)): value
        for string, value in operator.terms.items()
    }
    return replace(operator, terms=terms)
