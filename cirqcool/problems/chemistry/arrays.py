"""Integrals given as arrays."""

from typing import Any

import numpy as np

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.constants import SYMMETRY_TOLERANCE
from cirqcool.problems.chemistry.determinants import is_site_basis, with_determinant
from cirqcool.problems.chemistry.integrals import Integrals, is_eight_fold, require_orbitals
from cirqcool.problems.chemistry.spin_orbitals import has_twins

#: Other orders of the indices, and the transposition that turns each into chemists' order.
_OTHER_ORDERS = {"physicists'": (0, 2, 1, 3), "OpenFermion's or PennyLane's": (0, 3, 1, 2)}


def array_integrals(
    one_body: Any, two_body: Any, *, constant: float, electrons: int, spin: int | None
) -> Integrals:
    """H = constant + Σ h_pq a†p aq + ½ Σ (pq|rs) a†p a†r as aq, summed over spins.

    Args:
        one_body: h_pq over n orthonormal spatial orbitals.
        two_body: (pq|rs), with four indices, or packed by pairs as PySCF's ao2mo returns it.
        constant: the energy of the nuclei and of any frozen core.
        electrons: the number of electrons in these orbitals.
        spin: 2S. None means the lowest possible.
    """
    matrix = _numbers(one_body, "one_body")
    n = len(matrix) if matrix.ndim else 0
    if matrix.shape != (n, n) or not n or _differ(matrix, matrix.conj().T):
        raise InputError(
            f"one_body must be a Hermitian matrix, and this array of shape {matrix.shape} is not. "
            "Give h[p, q] over spatial orbitals."
        )
    require_orbitals(n, "one_body")
    tensor = _unpacked(_numbers(two_body, "two_body"), n)
    _require_chemists_order(tensor)
    if has_twins(tensor) and not is_site_basis(tensor):
        raise InputError(
            "These integrals seem to be over spin orbitals, and spatial ones are needed. Give "
            "those, or an openfermion.InteractionOperator as terms."
        )
    spin = electrons % 2 if spin is None else spin
    return with_determinant(Integrals(constant, matrix, tensor, electrons, spin))


def _numbers(value: Any, key: str) -> np.ndarray:
    not_numbers = InputError(f"{key} must be an array of finite numbers. Check its entries.")
    try:
        array = np.asarray(value)
    except ValueError as error:  # Its rows differ in length.
        raise not_numbers from error
    if array.dtype.kind not in "iufc" or not np.isfinite(array).all():
        raise not_numbers
    return array.astype(complex) if array.imag.any() else array.real.astype(float)


def _unpacked(array: np.ndarray, n: int) -> np.ndarray:
    n_pairs = n * (n + 1) // 2
    if array.shape in ((n, n, n, n), (n * n, n * n)):
        return array.reshape(n, n, n, n)
    if array.shape == (n_pairs * (n_pairs + 1) // 2,):
        array = array[_pair_numbers(n_pairs)]
    if array.shape != (n_pairs, n_pairs):
        raise InputError(
            f"For {n} orbitals two_body must have the shape {(n,) * 4}, or be packed as PySCF "
            f"packs it, and it has the shape {array.shape}. Give it over the orbitals of one_body."
        )
    pairs = _pair_numbers(n)
    return array[pairs][:, :, pairs]


def _pair_numbers(n: int) -> np.ndarray:
    """The place of (p, q) among the pairs with p ≥ q, for p and q in either order."""
    high, low = np.maximum(*np.indices((n, n))), np.minimum(*np.indices((n, n)))
    return high * (high + 1) // 2 + low


def _require_chemists_order(tensor: np.ndarray) -> None:
    """Every order has (pq|rs) = (rs|pq) = (qp|sr)*, but only one has the 8-fold symmetry."""
    if not is_eight_fold(tensor):
        for name, axes in _OTHER_ORDERS.items():
            if is_eight_fold(tensor.transpose(axes)):
                raise InputError(
                    f"two_body must be in chemists' order, (pq|rs), and its symmetry is that of "
                    f"{name} order. Give two_body.transpose{axes}."
                )
    images = (tensor.transpose(2, 3, 0, 1), tensor.transpose(1, 0, 3, 2).conj())
    if any(_differ(tensor, image) for image in images):
        raise InputError(
            "two_body must have (pq|rs) = (rs|pq) = (qp|sr)*, and this array does not. Fill in "
            "every element, in chemists' order."
        )


def _differ(a: np.ndarray, b: np.ndarray) -> bool:
    return bool(np.abs(a - b).max() > SYMMETRY_TOLERANCE)
