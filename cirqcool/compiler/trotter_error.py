"""The size of the Trotter error, from commutators of the terms alone.

A second-order step of length s evolves under H + s²V. With A a layer and R the sum of the layers
inside it, V is the sum over layers of [R,[R,A]]/12 + [A,[R,A]]/24, up to its sign. Any part of V
of the form [H,K] turns eigenstates but moves no level, so it is taken out before V is measured
on the initial state. These are estimates of scale, not bounds; the numerical factors are set so
that they match exact shifts of spin models and molecules to within about two.
"""

from dataclasses import dataclass

import numpy as np

from cirqcool.compiler.formula import Formula, odd, symplectic

_BUDGET = 3_000_000  # products of a term and a commutator; the smallest commutators are dropped


@dataclass(frozen=True)
class TrotterError:
    """Scales of the error: of the levels, of the first-order commutator K, and of frequency."""

    order: int
    level: float
    commutator: float
    frequency: float
    first_order_shift: bool = False

    def energy(self, step: float) -> float:
        """The typical shift of a level."""
        if self.order == 4:
            return self.level * step**4 * self.frequency**2 / 100
        if self.order == 1:
            return 2 * self.level * step**2 + self.first_order_shift * self.commutator * step / 2
        return self.level * step**2

    def state(self, step: float) -> float:
        """The typical change of a Pauli string's value in an eigenstate."""
        angle = self.commutator / self.frequency**2 if self.frequency else 0.0
        return angle * (self.frequency * step) ** self.order / {1: 3, 2: 2.5, 4: 400}[self.order]

    def curvature(self, step: float) -> float:
        """The size of the next order of the error, relative to the leading one."""
        return (self.frequency * step) ** 2 / 50 if self.order > 1 else self.frequency * step / 2


def trotter_error(formula: Formula, order: int, bits: tuple[int, ...] | None) -> TrotterError:
    """Estimate the error on a basis state, or on any state if `bits` is None."""
    if len(formula.layers) < 2:
        return TrotterError(order, 0.0, 0.0, 0.0)
    terms = formula.terms
    x, z = symplectic(list(terms))
    # Each term is written c·X^x·Z^z, so that a product only needs the sign of z₁·x₂.
    c = np.array(list(terms.values())) * 1j ** (x * z).sum(axis=1).astype(int)
    sizes = [sum(map(len, layer)) for layer in formula.layers]
    layer = np.repeat(np.arange(len(sizes)), sizes)
    keys = np.random.default_rng(0).integers(2**63, size=(4, max(x.shape[1], len(sizes))))
    x_key, z_key = (_hash(part, key) for part, key in ((x, keys[0]), (z, keys[1])))

    crossing = odd(z, x)
    j, i = np.nonzero((crossing ^ crossing.T) & (layer[:, None] > layer))
    pair = 2 * c[j] * c[i] * (1 - 2 * crossing[j, i])
    first, pair = _combine(x_key[i] ^ x_key[j] ^ z_key[i] ^ z_key[j] ^ keys[2][layer[i]], pair)
    keep = np.argsort(-abs(pair), kind="stable")[: _BUDGET // len(c)]
    i, j, pair = i[first[keep]], j[first[keep]], pair[keep]
    pair_x, pair_z = abs(x[i] - x[j]), abs(z[i] - z[j])
    pair_keys = x_key[i] ^ x_key[j], z_key[i] ^ z_key[j]

    if _norm(pair) < 1e-12 * _norm(c) ** 2:
        return TrotterError(order, 0.0, 0.0, 0.0)

    crossing = odd(z, pair_x)
    k, m = np.nonzero(crossing ^ odd(x, pair_z))
    triple = 2 * c[k] * pair[m] * (1 - 2 * crossing[k, m])
    flip_key = x_key[k] ^ pair_keys[0][m]
    string_key = flip_key ^ z_key[k] ^ pair_keys[1][m]
    share = (1 + np.sign(layer[k] - layer[i[m]])) / 24

    # Sums over layers cancel in symmetric models while the error stays, so the scales that must
    # not vanish are taken layer by layer.
    nested = _norm(_combine(string_key ^ keys[3][layer[k]] ^ keys[2][layer[i[m]]], triple)[1])
    v, hk = (_combine(string_key, part)[1] for part in (share * triple, triple))
    turning = np.vdot(hk, v).real / max(_norm(hk), 1e-9 * nested) ** 2
    v, commutator = v - turning * hk, _norm(pair)
    level = np.sqrt(_norm(v) * abs(v).sum())  # with no state to go by, between 2-norm and 1-norm
    if bits is not None:
        state = np.array([bits[: x.shape[1]]], dtype=np.float32)
        pair_signs = 1 - 2 * odd(pair_z, state)[:, 0]
        signs = pair_signs[m] * (1 - 2 * odd(z, state)[k, 0])
        commutator = max(commutator, _norm(_combine(pair_keys[0], pair * pair_signs)[1]))
        applied = _combine(flip_key, (share - turning) * triple * signs)[1]
        level = max(_norm(applied), _norm(v) / 2)
    return TrotterError(
        order,
        level=float(1.3 * max(level, nested / 400)),
        commutator=commutator / x.shape[1] ** 0.5,
        frequency=nested / _norm(pair),
        first_order_shift=len(sizes) > 2,
    )


def _hash(rows: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """A hash of each row of bits, such that the hash of an XOR is the XOR of the hashes."""
    return np.bitwise_xor.reduce(rows.astype(np.int64) * keys[: rows.shape[1]], axis=1)


def _combine(keys: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first position of each distinct key, and the sum of its values."""
    _, first, where = np.unique(keys, return_index=True, return_inverse=True)
    return first, np.bincount(where, values.real) + 1j * np.bincount(where, values.imag)


def _norm(values: np.ndarray) -> float:
    return float(np.linalg.norm(values))
