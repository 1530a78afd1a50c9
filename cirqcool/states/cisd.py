"""The leading determinants of configuration interaction with singles and doubles (CISD).

CISD is the lowest state among a reference determinant and those that differ from it by one or two
electrons. PySCF finds it at a cost that grows as the sixth power of the number of orbitals.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from cirqcool.problems.chemistry.integrals import Integrals
from cirqcool.problems.chemistry.library import pyscf
from cirqcool.problems.problem import Bits
from cirqcool.states import constants


def leading_determinants(
    integrals: Integrals, reference: Bits, count: int | None
) -> tuple[dict[Bits, complex], float]:
    """The largest amplitudes of the CISD state, and the share of its weight that they hold.

    Args:
        integrals: the active space. Mode 2p is orbital p with spin up, and 2p + 1 with spin down.
        reference: the occupations of the modes in the reference determinant.
        count: how many determinants to keep, or None for enough to hold `CISD_SHARE`.
    """
    amplitudes = dict(_determinants(integrals, reference))
    ranked = sorted(
        amplitudes, key=lambda bits: -round(abs(amplitudes[bits]), constants.TIE_DECIMALS)
    )
    weights = np.array([amplitudes[bits] ** 2 for bits in ranked])
    shares = np.cumsum(weights) / weights.sum()
    if count is None:
        enough = int(np.searchsorted(shares, constants.CISD_SHARE)) + 1
        count = min(max(enough, 2), constants.MOST_DETERMINANTS)
    count = min(count, int(np.count_nonzero(weights > constants.CISD_ZERO_WEIGHT)))
    return {bits: amplitudes[bits] for bits in ranked[:count]}, float(shares[count - 1])


def _determinants(integrals: Integrals, reference: Bits) -> Iterator[tuple[Bits, float]]:
    """|Ψ⟩ = (c₀ + Σ c_ia·a†_a a_i + Σ c_ijab·a†_a a†_b a_j a_i)|reference⟩."""
    filled = [[m for m in range(spin, len(reference), 2) if reference[m]] for spin in (0, 1)]
    empty = [[m for m in range(spin, len(reference), 2) if not reference[m]] for spin in (0, 1)]
    if not any(filled[spin] and empty[spin] for spin in (0, 1)):
        yield reference, 1.0
        return
    unexcited, singles, doubles = _solve(integrals, filled, empty)
    yield reference, unexcited
    for spin, block in enumerate(singles):
        for (i, a), value in np.ndenumerate(block):
            yield _excited(reference, [filled[spin][i], empty[spin][a]], value)
    spin_pairs = itertools.combinations_with_replacement((0, 1), 2)
    for (first, second), block in zip(spin_pairs, doubles, strict=True):
        for (i, j, a, b), value in np.ndenumerate(block):
            if first != second or (i < j and a < b):
                modes = [filled[first][i], filled[second][j], empty[second][b], empty[first][a]]
                yield _excited(reference, modes, value)


def _excited(reference: Bits, modes: Sequence[int], amplitude: float) -> tuple[Bits, float]:
    """Empty or fill these modes in turn. Each gives a sign for every filled mode before it."""
    occupations = list(reference)
    for mode in modes:
        amplitude *= (-1) ** sum(occupations[:mode])
        occupations[mode] ^= 1
    return tuple(occupations), float(amplitude)


def _solve(integrals: Integrals, filled: list[list[int]], empty: list[list[int]]) -> Any:
    """PySCF's amplitudes: c₀, the singles of each spin, and the doubles ↑↑, ↑↓ and ↓↓."""
    library = pyscf('method = "cisd"', 'use method = "mps"')
    size = len(integrals.one_body)
    molecule = library.gto.M(verbose=0)
    molecule.nelec = len(filled[0]), len(filled[1])
    molecule.incore_anyway = True
    field = library.scf.uhf.UHF(molecule)
    field.get_hcore = lambda *_: integrals.one_body
    field.get_ovlp = lambda *_: np.eye(size)
    field._eri = library.ao2mo.restore(8, integrals.two_body, size)
    orders = [[mode // 2 for mode in filled[spin] + empty[spin]] for spin in (0, 1)]
    field.mo_coeff = np.array([np.eye(size)[:, order] for order in orders])
    field.mo_occ = np.array([np.arange(size) < len(modes) for modes in filled], dtype=float)
    with threadpool_limits(limits=1):  # threads add in varying order, and so change last digits
        solver = library.ci.UCISD(field)
        solver.kernel()
    return solver.cisdvec_to_amplitudes(solver.ci)
