"""Short names for what people measure on a lattice: profiles, correlators, structure factors.

σ is a site's Pauli matrix. For fermions it is Σ a†ₛ σₛₜ aₜ over the two spins, so σᶻ = n↑ − n↓.
"""

import itertools
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import networkx

from cirqcool.errors import InputError
from cirqcool.problems.models.lattices import Lattice, Vector, regular_lattice
from cirqcool.problems.operator import Operator, collect, from_terms, require_size
from cirqcool.problems.readers.text import excerpt

NAMES = (
    "magnetisation",
    "staggered_magnetisation",
    "magnetisation_profile",
    "bond_correlators",
    "structure_factor",
)

_NAME = re.compile(rf"(?P<kind>{'|'.join(NAMES)})(?:_(?P<axes>xyz|[xyz]))?\s*(?:\((?P<q>.*)\))?")
_COMPONENT = re.compile(
    r"(?P<sign>[+-]?)(?P<factor>[0-9]+\.?[0-9]*|\.[0-9]+)?\*?(?P<pi>pi|π)?"
    r"(?:/(?P<divisor>[1-9][0-9]*\.?[0-9]*))?"
)
#: The elements σₛₜ that are not zero, by axis and (s, t).
_PAULI_ELEMENTS: dict[str, dict[tuple[int, int], complex]] = {
    "X": {(0, 1): 1, (1, 0): 1},
    "Y": {(0, 1): -1j, (1, 0): 1j},
    "Z": {(0, 0): 1, (1, 1): -1},
}
#: What rounding leaves of the cosine of a right angle.
_ZERO_COSINE = 1e-12

_Term = tuple[tuple, complex]


@dataclass(frozen=True)
class Spins:
    """Builds sums of σ, and of products σᵢ·σⱼ, over the given axes."""

    axes: str
    fermionic: bool

    def linear(self, weights: Iterable[tuple[int, complex]]) -> Operator:
        """Σ wᵢ σᵢ."""
        return self._operator(
            (term, weight * value)
            for site, weight in weights
            for axis in self.axes
            for term, value in self._sigma(site, axis)
        )

    def quadratic(self, weights: Iterable[tuple[int, int, float]]) -> Operator:
        """Σ wᵢⱼ σᵢσⱼ, with i ≤ j."""
        return self._operator(
            (term, weight * value)
            for i, j, weight in weights
            for axis in self.axes
            for term, value in self._product(i, j, axis)
        )

    def _sigma(self, site: int, axis: str) -> list[_Term]:
        if not self.fermionic:
            return [(((site, axis),), 1)]
        elements = _PAULI_ELEMENTS[axis].items()
        return [(((2 * site + s, 1), (2 * site + t, 0)), value) for (s, t), value in elements]

    def _product(self, i: int, j: int, axis: str) -> list[_Term]:
        if i == j and not self.fermionic:
            return [((), 1)]
        factors = itertools.product(self._sigma(i, axis), self._sigma(j, axis))
        return [(left + right, a * b) for (left, a), (right, b) in factors]

    def _operator(self, terms: Iterable[_Term]) -> Operator:
        return from_terms(collect(terms), fermionic=self.fermionic)


def is_site_name(value: object) -> bool:
    return isinstance(value, str) and _NAME.fullmatch(_spelling(value)) is not None


def site_observables(name: str, hamiltonian: Operator, n_sites: int) -> dict[str, Operator]:
    """The operators that a short name stands for.

    Args:
        name: one of `NAMES`, perhaps with an axis and a wave vector: "structure_factor_x(pi)".
        hamiltonian: gives the lattice, and says whether the sites hold spins or fermions.
        n_sites: the number of sites.

    Returns:
        Each operator under the suffix that tells it from the others, which is "" if there is one.
    """
    match = _NAME.fullmatch(_spelling(name))
    assert match is not None
    kind = match["kind"]
    spins = Spins(match.groupdict("z")["axes"].upper(), hamiltonian.fermionic)
    if match["q"] is not None and kind != "structure_factor":
        raise InputError(f"Only structure_factor takes a wave vector. Remove it from {name!r}.")
    if "magnetisation" in kind and len(spins.axes) > 1:
        raise InputError(f"A magnetisation has one axis. End {name!r} with _x, _y or _z.")

    if kind == "magnetisation_profile":
        return {f"_{site}": spins.linear([(site, 1)]) for site in range(n_sites)}
    if kind == "magnetisation":
        return {"": spins.linear((site, 1 / n_sites) for site in range(n_sites))}
    if kind == "structure_factor":
        return _structure_factors(match["q"], spins, placed_lattice(hamiltonian, n_sites))
    bonds = _bonds(hamiltonian)
    if kind == "bond_correlators":
        return {f"_{i}_{j}": spins.quadratic([(i, j, 1)]) for i, j in bonds}
    signs = _sublattice_signs(bonds)
    return {"": spins.linear((site, sign / n_sites) for site, sign in signs)}


def placed_lattice(hamiltonian: Operator, n_sites: int) -> Lattice:
    """The Hamiltonian's lattice if it gives positions, and else a chain, with a note."""
    if hamiltonian.lattice is not None and hamiltonian.lattice.positions:
        return replace(hamiltonian.lattice, notes=())
    note = "For wave vectors, the sites are taken to lie on a line, with site i at x = i."
    return replace(regular_lattice("square", n_sites), notes=(note,))


def wave_vectors(text: str | None, lattice: Lattice) -> dict[str, Vector]:
    """The q that the text spells, or else all that fit the patch, each under its name's suffix."""
    if text is None:
        return {f"_{name}": q for name, q in lattice.wave_vectors}
    return {"": _parse_wave_vector(text, lattice)}


def _parse_wave_vector(text: str, lattice: Lattice) -> Vector:
    """q from text such as "pi" for a chain, or "4*pi/3, 0" for a plane."""
    components = [_component(part, text) for part in text.replace(" ", "").split(",")]
    along = [axis for axis in zip(*lattice.positions, strict=True) if max(axis) > min(axis)]
    if len(components) == 2:
        return components[0], components[1]
    if len(components) == 1 and len(along) == 1:
        return components[0], components[0]  # One coordinate is zero on every site.
    raise InputError(
        f"A wave vector has one component on a chain and two in a plane, and this is ({text}). "
        "Write it as in structure_factor(pi) or structure_factor(pi, pi)."
    )


def _component(part: str, text: str) -> float:
    match = _COMPONENT.fullmatch(part)
    if match is None or not (match["factor"] or match["pi"]):
        raise InputError(
            f"Cannot read the wave vector {excerpt(text)}. Write each component as in 0.5, pi or "
            "2*pi/3."
        )
    parts = match.groupdict(default="1")
    factor = float(parts["sign"] + parts["factor"]) / float(parts["divisor"])
    return factor * math.pi if match["pi"] else factor


def _structure_factors(text: str | None, spins: Spins, lattice: Lattice) -> dict[str, Operator]:
    """S(q) = (1/N) Σᵢⱼ cos(q·(rᵢ − rⱼ)) σᵢσⱼ, at the given q or at all that fit the patch."""
    by_suffix, n = wave_vectors(text, lattice), lattice.n_sites
    require_size(terms=len(by_suffix) * len(spins.axes) * n * (n - 1) // 2)

    def weights(q: Vector) -> Iterator[tuple[int, int, float]]:
        phases = lattice.phases(q)
        yield from ((site, site, 1 / n) for site in range(n))
        for i, j in itertools.combinations(range(n), 2):
            if abs(cosine := math.cos(phases[i] - phases[j])) > _ZERO_COSINE:
                yield i, j, 2 * cosine / n

    return {
        suffix: replace(spins.quadratic(weights(q)), notes=lattice.notes)
        for suffix, q in by_suffix.items()
    }


def _bonds(hamiltonian: Operator) -> list[tuple[int, int]]:
    """A model's bonds, or else the pairs of sites that have a term to themselves."""
    if hamiltonian.lattice is not None:
        return [bond.pair for bond in hamiltonian.lattice.bonds]
    per_site = 2 if hamiltonian.fermionic else 1
    supports = {frozenset(index // per_site for index, _ in term) for term in hamiltonian.terms}
    bonds = sorted((min(sites), max(sites)) for sites in supports if len(sites) == 2)
    if not bonds:
        raise InputError(
            "This observable needs bonds, and no term of the Hamiltonian joins two sites. "
            'Write it as terms, such as "1.0 [Z0 Z1]".'
        )
    return bonds


def _sublattice_signs(bonds: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """+1 on the sublattice of the first site, and −1 on the other."""
    graph = networkx.Graph(bonds)
    if not (networkx.is_connected(graph) and networkx.is_bipartite(graph)):
        raise InputError(
            "A staggered magnetisation needs two sublattices with every bond between them, and "
            "this lattice has no such split. Ask for magnetisation_profile or structure_factor."
        )
    distances = networkx.single_source_shortest_path_length(graph, min(graph))
    return [(site, (-1) ** distance) for site, distance in sorted(distances.items())]


def _spelling(name: str) -> str:
    return name.strip().lower().replace("magnetization", "magnetisation")
