"""The permutations of the sites that map a set of weighted Pauli strings onto itself.

This is the search by individualisation and refinement of graph automorphism programs. Each site
has a colour. Refinement gives two sites the same colour only while they stand in terms of the same
weight, with the same letters, beside sites of the same colours. To ask whether a permutation takes
site v to site w, give each a new colour in a copy of its own, refine both, and match the colours.
"""

from collections.abc import Iterator

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from cirqcool.problems.problem import Paulis

#: Weights that differ by less than this fraction of the largest are equal but for rounding.
WEIGHT_TOLERANCE = 1e-10
#: The search ends after visiting this many letters, a few seconds' work, which keeps its cost
#: polynomial. Lattices of a thousand sites need less.
MAX_WORK = 100_000_000
#: NumPy's overhead for one round of refinement, counted in letters.
ROUND_OVERHEAD = 2000


def site_permutations(paulis: Paulis, n_qubits: int) -> list[tuple[int, ...]]:
    """Generators of the permutations that leave a Pauli sum as it is.

    Args:
        paulis: The sum.
        n_qubits: The number of sites, idle ones included.

    Returns:
        Tuples whose entry q is the site to which site q goes. If the search ends at `MAX_WORK`,
        they generate only a subgroup.
    """
    terms = _Terms(paulis, n_qubits)
    colourings = [terms.refine(np.zeros(n_qubits, np.uint64))]
    while len(cell := _first_cell(colourings[-1])) and not terms.exhausted:
        colourings.append(terms.single_out(colourings[-1], cell[0]))
    orbits = DisjointSet(range(n_qubits))
    generators = []
    for depth in reversed(range(len(colourings) - 1)):
        site, *others = _first_cell(colourings[depth])
        for other in others:
            if orbits.connected(site, other) or terms.exhausted:
                continue
            image = terms.single_out(colourings[depth], other)
            permutation = next(_matches(terms, colourings[depth + 1], image), None)
            if permutation is not None:
                generators.append(tuple(permutation.tolist()))
                for source, target in enumerate(generators[-1]):
                    orbits.merge(source, target)
    return generators


class _Terms:
    """The letters of all terms as flat arrays, with colours as 64-bit hashes."""

    def __init__(self, paulis: Paulis, n_qubits: int) -> None:
        strings = [string for string in paulis if string]
        self.n_qubits = n_qubits
        self.weights = _scramble(_ranks(np.array([paulis[string] for string in strings])))
        self.terms = np.repeat(np.arange(len(strings)), [len(string) for string in strings])
        self.sites = np.array([site for string in strings for site, _ in string], int)
        letters = [ord(letter) for string in strings for _, letter in string]
        self.letters = _scramble(np.array(letters, np.uint64))
        self.work = 0

    @property
    def exhausted(self) -> bool:
        return self.work > MAX_WORK

    def term_colours(self, colours: np.ndarray) -> np.ndarray:
        """A hash of each term's weight, and of its letters with their sites' colours."""
        self.work += len(self.sites) + ROUND_OVERHEAD
        sums = self.weights.copy()
        np.add.at(sums, self.terms, _scramble(colours[self.sites] ^ self.letters))
        return _scramble(sums)

    def refine(self, colours: np.ndarray) -> np.ndarray:
        """Split the colours until sites of one colour have the same surroundings."""
        count = 0
        while (distinct := len(np.unique(colours))) > count and not self.exhausted:
            count = distinct
            surroundings = _scramble(self.term_colours(colours)[self.terms] ^ self.letters)
            colours = _scramble(colours)
            np.add.at(colours, self.sites, surroundings)
        return colours

    def single_out(self, colours: np.ndarray, site: int) -> np.ndarray:
        """The refined colours once one site has a colour of its own."""
        marked = colours.copy()
        marked[site] = ~marked[site]
        return self.refine(marked)

    def are_kept_by(self, permutation: np.ndarray) -> bool:
        names = _scramble(np.arange(self.n_qubits, dtype=np.uint64))
        before, after = self.term_colours(names), self.term_colours(names[permutation])
        return np.array_equal(np.sort(before), np.sort(after))


def _matches(terms: _Terms, source: np.ndarray, target: np.ndarray) -> Iterator[np.ndarray]:
    """Permutations that keep the terms and take each site to one of its colour in `target`."""
    if not np.array_equal(np.sort(source), np.sort(target)):
        return
    permutation = np.empty(len(source), int)
    permutation[np.argsort(source, kind="stable")] = np.argsort(target, kind="stable")
    if terms.are_kept_by(permutation):
        yield permutation
    elif len(cell := _first_cell(source)):
        narrowed = terms.single_out(source, cell[0])
        for site in np.flatnonzero(target == source[cell[0]]).tolist():
            if not terms.exhausted:
                yield from _matches(terms, narrowed, terms.single_out(target, site))


def _first_cell(colours: np.ndarray) -> np.ndarray:
    """The sites with the colour of the first site that shares its colour, if there is one."""
    _, labels, counts = np.unique(colours, return_inverse=True, return_counts=True)
    shared = np.flatnonzero(counts[labels] > 1)
    return shared[np.isin(labels[shared], labels[shared[:1]])]


def _ranks(weights: np.ndarray) -> np.ndarray:
    """The place of each weight among the distinct ones."""
    order = np.argsort(weights)
    steps = np.diff(weights[order]) > WEIGHT_TOLERANCE * np.abs(weights).max(initial=0)
    ranks = np.zeros(len(weights), np.uint64)
    ranks[order[1:]] = np.cumsum(steps)
    return ranks


def _scramble(values: np.ndarray) -> np.ndarray:
    """The mixing function of SplitMix64, so that sums of hashes collide only by chance."""
    values = values + np.uint64(0x9E3779B97F4A7C15)
    values = (values ^ values >> 30) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ values >> 27) * np.uint64(0x94D049BB133111EB)
    return values ^ values >> 31
