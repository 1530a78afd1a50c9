"""The conserved quantities of a problem, in the forms that a search for states needs."""

import functools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import scipy.linalg
from pytenet import MPO

from cirqcool.problems import matrix_products
from cirqcool.problems.masks import from_masks, pack, patterns_on, sign
from cirqcool.problems.problem import Paulis, Problem, mode_strings
from cirqcool.problems.sectors import conserved_parities, conserved_sums

#: Σ c·Z^z with whole coefficients c, keyed by the masks z. Its values differ by multiples of 2.
Diagonal = dict[int, int]

#: The coefficients of a charge stand in ratios of whole numbers, which are taken to be this small.
_LARGEST_DENOMINATOR = 60


@dataclass(frozen=True, eq=False)
class Sectors:
    """The parities and charges Q_k of H. Their values q_k in a basis state name its sector."""

    n_qubits: int
    quantities: tuple[Diagonal, ...]

    @staticmethod
    def of(problem: Problem) -> "Sectors":
        n, paulis = problem.n_qubits, problem.hamiltonian
        strings = sorted(set(mode_strings(problem)) - {0})
        parities = [{mask: 1} for mask in conserved_parities(paulis, n)]
        charges = [
            {string: value for string, value in zip(strings, row, strict=True) if value}
            for row in _whole_rows(conserved_sums(paulis, strings))
        ]
        return Sectors(n, (*parities, *(charge for charge in charges if len(charge) > 1)))

    def label(self, bits: Sequence[int]) -> tuple[int, ...]:
        """The values q_k."""
        packed = pack(bits)
        return tuple(_value(quantity, packed) for quantity in self.quantities)

    def allowed(self, qubits: Sequence[int]) -> np.ndarray:
        """Which elements a gate on these qubits may have, if it is to keep every sector."""
        patterns = patterns_on(qubits)
        parts: dict[tuple[int, int], Diagonal] = defaultdict(dict)
        for index, quantity in enumerate(self.quantities):
            for mask, value in quantity.items():
                if mask & patterns[-1]:
                    parts[index, mask & ~patterns[-1]][mask] = value
        values = [[_value(part, pattern) for part in parts.values()] for pattern in patterns]
        return np.array([[row == column for column in values] for row in values])

    def penalty(self, bits: Sequence[int]) -> MPO | None:
        """An operator that is 0 in the sector of these bits, and at least 1 in every other.

        It is the sum of (1 − q·Q)/2 over the parities, and of (Q − q)²/4 over the charges.
        None stands for an operator too large to build.
        """
        parities = {(0, 0): 0.0}
        of_charges = []
        for quantity, value in zip(self.quantities, self.label(bits), strict=True):
            if len(quantity) == 1:
                (mask,) = quantity
                parities[0, 0] += 0.5
                parities[0, mask] = -0.5 * value
            else:
                terms = {(0, mask): c / 2 for mask, c in quantity.items()} | {(0, 0): -value / 2}
                of_charges.append(self._operator(terms))
        of_parities = self._operator(parities)
        roots = [root for root in of_charges if root is not None]
        if of_parities is None or len(roots) < len(of_charges):
            return None
        bond = max(of_parities.bond_dims) + sum(max(root.bond_dims) ** 2 for root in roots)
        if bond > matrix_products.MAX_OPERATOR_BOND:
            return None
        return functools.reduce(MPO.__add__, (root @ root for root in roots), of_parities)

    def _operator(self, terms: dict[tuple[int, int], float]) -> MPO | None:
        paulis: Paulis = {string: value.real for string, value in from_masks({**terms}).items()}
        return matrix_products.from_paulis(paulis, self.n_qubits)


def _value(quantity: Diagonal, packed: int) -> int:
    return sum(value * sign(mask & packed) for mask, value in quantity.items())


def _whole_rows(rows: np.ndarray) -> list[list[int]]:
    """Rows of whole numbers with the same span, found from the reduced echelon form."""
    if not len(rows):
        return []
    pivots = scipy.linalg.qr(rows, mode="r", pivoting=True)[1][: len(rows)]
    whole = []
    for row in np.linalg.solve(rows[:, pivots], rows).round(9):
        ratios = {v: Fraction(v).limit_denominator(_LARGEST_DENOMINATOR) for v in set(row.tolist())}
        scale = math.lcm(*(ratio.denominator for ratio in ratios.values()))
        whole.append([int(ratios[value] * scale) for value in row.tolist()])
    return whole
