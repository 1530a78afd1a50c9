"""Whether the levels that a state overlaps can come in near pairs, and what that means for
observables.

If ψ breaks a symmetry S of H, it has parts in two sectors of S. In an ordered phase only
tunnelling parts their levels, so a line of the series may hold one level of each.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cirqcool.problems.automorphisms import site_permutations
from cirqcool.problems.masks import orthogonal_basis, reduced_basis, set_bits
from cirqcool.problems.matrices import split_constant, state_vector
from cirqcool.problems.moments import MAX_CIRCUIT_QUBITS
from cirqcool.problems.operator import collect
from cirqcool.problems.problem import Bits, Paulis, PauliString, Problem
from cirqcool.problems.sectors import conserved_quantities
from cirqcool.problems.symmetries import Symmetry, orbit, symmetries

#: Two states are one if their overlap is within this of 1: angles are often typed to six digits.
SAME_STATE_TOLERANCE = 1e-6
#: A state whose largest amplitudes, this many, share a sector is taken to lie in it.
_LEADING_AMPLITUDES = 16
#: The asymmetry of a state that is orthogonal to its image, as a basis state is.
_FULLY_BROKEN = 0.5


@dataclass(frozen=True)
class Pairing:
    """How the initial states break the symmetries of H.

    Attributes:
        asymmetry: the largest (1 − |⟨ψ|S|ψ⟩|)/2, the weight outside the main sector of S.
        odd_parts: for each observable, the 1-norm of (O − S·O·S†)/2. Only that part connects the
            two levels of a pair, so it bounds how far their mixture's value is from their own.
    """

    asymmetry: float = 0.0
    odd_parts: dict[str, float] = field(default_factory=dict)


def pairing(problem: Problem) -> Pairing:
    """The broken symmetries that can make near pairs. Those that make exact ones do not count, nor
    do those that only exchange several initial states, whose joint fit sees both levels."""
    _, paulis = split_constant(problem.hamiltonian)
    if not any(itertools.starmap(_anticommute, itertools.combinations(paulis, 2))):
        return Pairing()  # nothing tunnels
    bits = [state for state in problem.states if isinstance(state, tuple)]
    if len(bits) == len(problem.states):
        return _of_bits(problem, bits)
    return _of_circuits(problem)


def odd_part(observable: Paulis, symmetry: Symmetry) -> float:
    """The 1-norm of (O − S·O·S†)/2."""
    difference = dict(observable)
    for string, value in observable.items():
        image = tuple(sorted((symmetry.sites[site], letter) for site, letter in string))
        sign = -1 if _anticommute(image, symmetry.pauli) else 1
        difference[image] = difference.get(image, 0.0) - sign * value
    return sum(map(abs, difference.values())) / 2


def _of_bits(problem: Problem, states: list[Bits]) -> Pairing:
    n = problem.n_qubits
    generators = symmetries(problem.hamiltonian, n)
    generators += map(Symmetry, site_permutations(_without_signs(problem.hamiltonian), n))
    sector = conserved_quantities(problem.hamiltonian, n).sector
    partners = {
        image
        for state in states
        for image in orbit(state, generators)
        if image not in states and sector(image) == sector(state)
    }
    if not partners:
        return Pairing()
    exchanging = [s for s in generators if {s.on_bits(state) for state in states} == partners]
    if exchanging:  # each of these parts the same pairs, so the tightest bound holds
        observables = problem.observables.items()
        bounds = {name: min(odd_part(terms, s) for s in exchanging) for name, terms in observables}
        return Pairing(_FULLY_BROKEN, bounds)
    broken = [s for s in generators if any(s.on_bits(state) not in states for state in states)]
    return Pairing(_FULLY_BROKEN, _odd_parts(problem, broken))


def _of_circuits(problem: Problem) -> Pairing:
    n = problem.n_qubits
    generators = symmetries(problem.hamiltonian, n)
    strings = [symmetry.pauli for symmetry in generators if not symmetry.moves_sites]
    generators = [symmetry for symmetry in generators if symmetry.moves_sites]
    generators += [Symmetry(tuple(range(n)), string) for string in _centre(strings)]
    if not generators:
        return Pairing()
    if n > MAX_CIRCUIT_QUBITS:
        return Pairing(_FULLY_BROKEN, _odd_parts(problem, generators))
    vectors = [state_vector(problem.from_state(state)) for state in problem.states]
    span = np.linalg.qr(np.transpose(vectors)).Q
    sector = conserved_quantities(problem.hamiltonian, n).sector
    asymmetry, broken = 0.0, []
    for vector in vectors:
        order = np.argsort(-abs(vector))[:_LEADING_AMPLITUDES]
        present = order[abs(vector[order]) > SAME_STATE_TOLERANCE]
        leading = [tuple(map(int, np.binary_repr(index, n))) for index in present]
        for symmetry in generators:
            images = map(symmetry.on_bits, leading)
            if set(map(sector, leading)).isdisjoint(map(sector, images)):
                continue  # the partner lies in another sector, with exactly the same levels
            overlap = np.linalg.norm(symmetry.on_vector(vector).conj() @ span)
            if overlap < 1 - SAME_STATE_TOLERANCE:
                asymmetry = max(asymmetry, float(1 - overlap) / 2)
                broken.append(symmetry)
    return Pairing(asymmetry, _odd_parts(problem, broken))


def _odd_parts(problem: Problem, broken: Sequence[Symmetry]) -> dict[str, float]:
    return {
        name: max((odd_part(observable, symmetry) for symmetry in broken), default=0.0)
        for name, observable in problem.observables.items()
    }


def _without_signs(hamiltonian: Paulis) -> Paulis:
    """The diagonal terms, and the total size of those that flip each set of qubits.

    A permutation that keeps this may be a symmetry together with signs that no Pauli string gives:
    those of exchanging fermions, as in a flip of all their spins, or of reversing time.
    """

    def unsigned(string: PauliString, value: float) -> tuple[PauliString, float]:
        flips = tuple((site, "X") for site, letter in string if letter != "Z")
        return (flips, abs(value)) if flips else (string, value)

    _, paulis = split_constant(hamiltonian)
    terms = collect(itertools.starmap(unsigned, paulis.items()))
    return {string: value.real for string, value in terms.items()}


def _centre(strings: list[PauliString]) -> list[PauliString]:
    """Generators of the products that commute with all the strings. Any other product has a
    symmetry that anticommutes with it, and so makes every level exactly degenerate."""
    rows = (sum(1 << k for k, b in enumerate(strings) if _anticommute(a, b)) for a in strings)
    products = []
    for chosen in orthogonal_basis(reduced_basis(rows), len(strings)):
        codes: dict[int, int] = {}  # but for a phase, multiplying letters is XOR of their places
        for k in set_bits(chosen):
            for site, letter in strings[k]:
                codes[site] = codes.get(site, 0) ^ "IXYZ".index(letter)
        products.append(tuple((site, "IXYZ"[code]) for site, code in sorted(codes.items()) if code))
    return products


def _anticommute(first: PauliString, second: PauliString) -> bool:
    letters = dict(second)
    differing = [site for site, letter in first if letters.get(site, letter) != letter]
    return len(differing) % 2 == 1
