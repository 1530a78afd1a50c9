"""Completing the integrals that a file leaves out because symmetry gives them.

Any orbitals have the 4-fold symmetry (pq|rs) = (rs|pq) = (qp|sr)*. Real ones also have
(pq|rs) = (qp|rs), which makes it 8-fold. Orbitals of definite momentum are complex even where
their integrals are real, and copying those 8-fold adds terms that break the momentum's law.
"""

from collections.abc import Sequence

import numpy as np

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.constants import SYMMETRY_TOLERANCE
from cirqcool.problems.chemistry.integrals import is_eight_fold
from cirqcool.problems.readers.fcidump.entries import Entries
from cirqcool.problems.readers.fcidump.header import Header

_Axes = tuple[int, ...]
_SAME: tuple[_Axes, ...] = ((0, 1, 2, 3), (2, 3, 0, 1))
_CONJUGATE: tuple[_Axes, ...] = ((1, 0, 3, 2), (3, 2, 1, 0))
_ONLY_IF_REAL: tuple[_Axes, ...] = ((1, 0, 2, 3), (0, 1, 3, 2), (2, 3, 1, 0), (3, 2, 0, 1))

_RESTRICTED = "Write the file again from restricted (RHF or ROHF) real orbitals."
_FOUR_FOLD = "If the file lists every integral in chemists' order, add IGENERAL=1 to its header."


def one_body_matrix(entries: Entries, n: int, header: Header) -> np.ndarray:
    """h_pq = h_qp*."""
    if header.flag("ITGENERAL"):
        return _require_hermitian(_tensor(entries, n, [(0, 1)]), (1, 0), entries.source)
    return _tensor(entries, n, [(0, 1)], [(1, 0)])


def two_body_tensor(entries: Entries, n: int, header: Header) -> tuple[np.ndarray, list[str]]:
    """All of (pq|rs), and a note if its symmetry is only 4-fold."""
    if header.general:
        listed = _tensor(entries, n, _SAME[:1])
        # H sees only the part that is even under the exchange of the two electrons.
        tensor = (listed + listed.transpose(2, 3, 0, 1)) / 2
        _require_hermitian(tensor, _CONJUGATE[0], entries.source)
    else:
        tensor = _completed(entries, n, header)
    if np.isrealobj(tensor) and is_eight_fold(tensor):
        return tensor, []
    return tensor, ["The orbitals are complex, so the integrals are read with 4-fold symmetry."]


def _completed(entries: Entries, n: int, header: Header) -> np.ndarray:
    four_fold = _tensor(entries, n, _SAME, _CONJUGATE)
    dice_flag = header.values.get("KSYM") == []
    crystal = max(header.integers("NPROP"), default=1) > 2  # Up to 2 cells, k is −k.
    if dice_flag or np.iscomplexobj(entries.values) or (crystal and entries.complex_format):
        return four_fold
    momenta = _momenta(header, n)
    if momenta is not None and not _labels_real_orbitals(four_fold, momenta[0]):
        return _conserving(entries, *momenta)
    if is_eight_fold(four_fold):
        return four_fold
    if crystal or entries.complex_format or _lists_every_image(entries, n):
        raise InputError(
            f"{entries.source} seems to hold complex integrals, or real ones with only 4-fold "
            f"symmetry, and it is ambiguous whether those that it leaves out are zero. "
            f"{_FOUR_FOLD} Or else: {_RESTRICTED}"
        )
    return _tensor(entries, n, _SAME + _ONLY_IF_REAL, _CONJUGATE)


def _momenta(header: Header, n: int) -> tuple[np.ndarray, int] | None:
    """Each orbital's momentum, if some have one, and the modulus of their sums, or 0 for none."""
    species = np.array(header.per_orbital("ORBSYM"), int)
    if (species < 0).any():
        # Dice's labels for linear molecules: ±5 and ±6 have L_z = ±1, ±7 and ±8 have ±2, and so on.
        return np.sign(species) * np.maximum((np.abs(species) - 3) // 2, 0), 0
    for name in ("SYMLZ", "KSYM"):
        if not any(header.integers(name)):
            continue
        momenta = header.per_orbital(name)
        if len(momenta) != n:
            raise InputError(
                f"{header.where}: {name} marks integrals with 4-fold symmetry, and must give a "
                f"number for each of the {n} orbitals. Correct the header."
            )
        periodic = name == "KSYM" and "KMOD" in header.values
        return np.array(momenta), header.integer("KMOD") if periodic else 0
    return None


def _labels_real_orbitals(tensor: np.ndarray, momenta: np.ndarray) -> bool:
    """Whether ±m merely labels a real pair, such as p_x and p_y.

    Complex partners share one density, so (pp|qq) = (pp|pp). Real ones repel each other less.
    """
    coulomb = np.einsum("ppqq->pq", tensor)
    own = np.diag(coulomb)[:, None]
    opposite = np.equal.outer(momenta, -momenta) & (momenta != 0)
    partners = opposite & (np.abs(own - own.T) <= SYMMETRY_TOLERANCE)
    return bool(partners.any() and (own - coulomb)[partners].min() > SYMMETRY_TOLERANCE)


def _conserving(entries: Entries, momenta: np.ndarray, modulus: int) -> np.ndarray:
    """Copy 8-fold, and keep what conserves the momentum: m_q − m_p + m_s − m_r = 0.

    Where (pq|rs) and (qp|rs) both conserve L_z, the product of p and q is real, so they are equal.
    """
    n = len(momenta)
    transfer = np.subtract.outer(momenta, momenta).astype(np.int32)
    total = np.add.outer(transfer, transfer)
    allowed = (total % modulus if modulus else total) == 0
    p, q, r, s = entries.indices.T - 1
    broken = ~(allowed[p, q, r, s] | allowed[q, p, r, s])
    broken &= np.abs(entries.values) > SYMMETRY_TOLERANCE
    if broken.any():
        raise InputError(
            f"{entries.describe(int(broken.argmax()))} does not conserve the momenta in the "
            "header, which mark integrals with 4-fold symmetry. If the orbitals are real, remove "
            "SYMLZ or KSYM and any negative ORBSYM."
        )
    return _tensor(entries, n, _SAME + _ONLY_IF_REAL, _CONJUGATE) * allowed


def _lists_every_image(entries: Entries, n: int) -> bool:
    """Whether the file spells out each 4-fold image, and yet leaves out an 8-fold one.

    Exchange integrals are no evidence, since people write just (pq|qp) and (qp|pq) by hand.
    """
    listed = np.zeros((n,) * 4, bool)
    p, q, r, s = entries.indices[np.abs(entries.values) > SYMMETRY_TOLERANCE].T - 1
    listed[p, q, r, s] = True
    complete = (listed[r, s, p, q] & listed[q, p, s, r]).all()
    return bool(complete and (~listed[q, p, r, s] & ((p != s) | (q != r))).any())


def _tensor(
    entries: Entries, n: int, same: Sequence[_Axes], conjugate: Sequence[_Axes] = ()
) -> np.ndarray:
    """Each value at the given permutations of its indices. Two values for one place must agree."""
    indices = entries.indices.T - 1
    images = [(indices[list(axes)], entries.values) for axes in same]
    images += [(indices[list(axes)], entries.values.conj()) for axes in conjugate]
    shape = (n,) * len(indices)
    places = np.stack([np.ravel_multi_index(tuple(image), shape) for image, _ in images], axis=1)
    values = np.stack([image_values for _, image_values in images], axis=1)
    tensor = np.zeros(n ** len(indices), entries.values.dtype)
    tensor[places[::-1].ravel()] = values[::-1].ravel()  # The first line to name a place wins.
    clashes = np.argwhere(np.abs(tensor[places] - values) > SYMMETRY_TOLERANCE)
    if len(clashes):
        row, image = clashes[0]
        raise InputError(
            f"{entries.describe(row)} is {values[row, image]}, and symmetry or an earlier line "
            f"makes it {tensor[places[row, image]]}, as happens with unrestricted, complex or "
            f"non-Hermitian integrals, or in physicists' order. {_RESTRICTED} {_FOUR_FOLD}"
        )
    return tensor.reshape(shape)


def _require_hermitian(tensor: np.ndarray, adjoint: _Axes, source: str) -> np.ndarray:
    if np.abs(tensor - tensor.transpose(adjoint).conj()).max() > SYMMETRY_TOLERANCE:
        raise InputError(
            f"The header of {source} says that every integral is listed, and those listed are not "
            "Hermitian. Check that the file is not truncated, and not transcorrelated."
        )
    return tensor
