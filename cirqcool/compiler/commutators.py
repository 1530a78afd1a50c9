"""The sizes of a product formula's commutators, from its Pauli terms alone.

A second-order step of length s evolves under H + s²V. With A a layer and R the sum of the layers
inside it, V is the sum over layers of [R,[R,A]]/12 + [A,[R,A]]/24, up to its sign: this is the
Baker-Campbell-Hausdorff series of exp(A/2)·exp(R)·exp(A/2). Any part of V of the form [H,K] turns
eigenstates but moves no level. K = Σ [R,A], the error of a first-order step, gives the largest
such part, which is taken out before V is measured.

Each term is written c·X^x·Z^z, so that a product only needs the sign (−1)^(z₁·x₂). Like terms are
found by a hash of x and z that is linear, so the hash of a product is the XOR of its factors'.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cirqcool.compiler import constants
from cirqcool.compiler.formula import Formula, odd, symplectic

_COMMUTING = 1e-12  # of its parts before they cancel: a commutator this small is rounding
_NO_TURNING = 1e-9  # of the nested commutators: an [H,K] this small is rounding


class Commutators(NamedTuple):
    """The 2-norms of coefficients, unless said otherwise.

    Attributes:
        first: of K, or of K applied to the state if that is more.
        nested: of the commutators of each layer with each part of K. Sums over layers cancel in
            symmetric models while the error stays, so this is taken layer by layer.
        frequency: `nested` over the norm of K, which is how fast each further order grows.
        level: the size of V on a level.
        qubits: the qubits that the formula spans.
    """

    first: float
    nested: float
    frequency: float
    level: float
    qubits: int


@dataclass(frozen=True)
class _Terms:
    """Terms c·X^x·Z^z, each with the hashes of x and z, and the layer that it belongs to."""

    c: np.ndarray
    x: np.ndarray
    z: np.ndarray
    x_hash: np.ndarray
    z_hash: np.ndarray
    layer: np.ndarray


class _Keys(NamedTuple):
    """The random numbers of the hashes: by qubit for x and z, by layer for the other two."""

    x: np.ndarray
    z: np.ndarray
    outer_layer: np.ndarray
    third_layer: np.ndarray


def commutators(formula: Formula, bits: tuple[int, ...] | None) -> Commutators | None:
    """Measure K and V.

    Args:
        formula: the terms in their layers.
        bits: the basis state on which to measure, or None for any state.

    Returns:
        The sizes, or None if all layers commute.
    """
    if len(formula.layers) < 2:
        return None
    terms, keys = _terms(formula)
    pairs = _first_commutators(terms, keys)
    if pairs is None:
        return None

    # The commutators of term k with pair m, for all that anticommute.
    crossing = odd(terms.z, pairs.x)
    k, m = np.nonzero(crossing ^ odd(terms.x, pairs.z))
    triples = 2 * terms.c[k] * pairs.c[m] * _signs(crossing[k, m])
    flip_hash = terms.x_hash[k] ^ pairs.x_hash[m]
    string_hash = flip_hash ^ terms.z_hash[k] ^ pairs.z_hash[m]
    layer_hash = keys.third_layer[terms.layer[k]] ^ keys.outer_layer[pairs.layer[m]]
    nested = _norm(_sums(string_hash ^ layer_hash, triples))

    # A term counts with 1/12 if it is in R, with 1/24 if it is in A, and not if it is outside A.
    share = (1 + np.sign(terms.layer[k] - pairs.layer[m])) / 24
    v, turn = _sums(string_hash, share * triples), _sums(string_hash, triples)
    turning = np.vdot(turn, v).real / max(_norm(turn), _NO_TURNING * nested) ** 2
    v = v - turning * turn

    first, qubits = _norm(pairs.c), terms.x.shape[1]
    if bits is None:  # with no state to go by, between the 2-norm and the 1-norm
        level = np.sqrt(_norm(v) * abs(v).sum())
    else:
        state = np.array([bits[:qubits]], dtype=np.float32)
        pair_signs = _signs(odd(pairs.z, state)[:, 0])
        triple_signs = pair_signs[m] * _signs(odd(terms.z, state)[k, 0])
        first = max(first, _norm(_sums(pairs.x_hash, pairs.c * pair_signs)))
        v_on_state = _sums(flip_hash, (share - turning) * triples * triple_signs)
        level = max(_norm(v_on_state), _norm(v) / 2)
    return Commutators(first, nested, nested / _norm(pairs.c), float(level), qubits)


def _terms(formula: Formula) -> tuple[_Terms, _Keys]:
    """The terms of all layers. Where layers share strings, the largest stand for the rest: as many
    as there are strings."""
    every = [(s, c, n) for n, layer in enumerate(formula.layer_terms) for s, c in layer.items()]
    largest = np.argsort([-abs(c) for _, c, _ in every], kind="stable")[: len(formula.terms)]
    strings, coefficients, layer = zip(*(every[place] for place in sorted(largest)), strict=True)
    x, z = symplectic(strings)
    y_count = (x * z).sum(axis=1).astype(int)
    c = np.array(coefficients) * 1j**y_count
    count = max(x.shape[1], len(formula.layers))
    keys = _Keys(*np.random.default_rng(0).integers(2**63, size=(4, count)))
    return _Terms(c, x, z, _hash(x, keys.x), _hash(z, keys.z), np.array(layer)), keys


def _first_commutators(terms: _Terms, keys: _Keys) -> _Terms | None:
    """The largest terms of [R,A], each with the layer A that it belongs to. None if all cancel."""
    crossing = odd(terms.z, terms.x)
    anticommuting = crossing ^ crossing.T
    inner, outer = np.nonzero(anticommuting & (terms.layer[:, None] > terms.layer))
    products = 2 * terms.c[inner] * terms.c[outer] * _signs(crossing[inner, outer])
    x_hash = terms.x_hash[outer] ^ terms.x_hash[inner]
    z_hash = terms.z_hash[outer] ^ terms.z_hash[inner]
    places, c = _combine(x_hash ^ z_hash ^ keys.outer_layer[terms.layer[outer]], products)
    if _norm(c) <= _COMMUTING * _norm(products):
        return None
    largest = np.argsort(-abs(c), kind="stable")[: constants.MOST_PRODUCTS // len(terms.c)]
    kept = places[largest]
    inner, outer = inner[kept], outer[kept]
    x, z = abs(terms.x[outer] - terms.x[inner]), abs(terms.z[outer] - terms.z[inner])
    return _Terms(c[largest], x, z, x_hash[kept], z_hash[kept], terms.layer[outer])


def _signs(is_odd: np.ndarray) -> np.ndarray:
    return np.where(is_odd, -1, 1)


def _hash(rows: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """A hash of each row of bits, such that the hash of an XOR is the XOR of the hashes."""
    return np.bitwise_xor.reduce(rows.astype(np.int64) * keys[: rows.shape[1]], axis=1)


def _combine(hashes: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first position of each distinct hash, and the sum of its values."""
    _, first, where = np.unique(hashes, return_index=True, return_inverse=True)
    return first, np.bincount(where, values.real) + 1j * np.bincount(where, values.imag)


def _sums(hashes: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The coefficients that are left when like terms are added."""
    _, sums = _combine(hashes, values)
    return sums


def _norm(values: np.ndarray) -> float:
    return float(np.linalg.norm(values))
