"""FCIDUMP files of real, spin-restricted integrals."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.integrals import Integrals, filling, require_orbitals
from cirqcool.problems.readers.numerals import parse_real, split_fields
from cirqcool.problems.readers.text import Line, excerpt

#: Entries that symmetry makes equal may differ by this much, in hartree.
_SYMMETRY_TOLERANCE = 1e-7
_RESTRICTED = "Write the file again from restricted (RHF or ROHF) real orbitals."


def parse_fcidump(lines: Sequence[Line], source: str) -> Integrals:
    """The integrals on the numbered lines of an FCIDUMP file. Text above the header is skipped."""
    header, body = _split_header(lines, source)
    n, electrons = _setting(header, "NORB", source), _setting(header, "NELEC", source)
    spin = abs(_setting(header, "MS2", source)) if "MS2" in header else electrons % 2
    require_orbitals(n, source)
    counts = filling(n, electrons, spin)
    values = _read_values(body, n, source)
    if (0, 0, 0, 0) not in values:
        raise InputError(
            f"{source}, line {lines[-1][0]}: the file ends without the core energy, so it seems "
            "to be truncated. Restore it, or add the line 0.0 0 0 0 0 if that energy is zero."
        )
    one_body, two_body = np.zeros((n, n)), np.zeros((n, n, n, n))
    for indices, value in values.items():
        p, q, r, s = (index - 1 for index in indices)
        if r >= 0:
            for a, b in itertools.product([(p, q), (q, p)], [(r, s), (s, r)]):
                two_body[a + b] = two_body[b + a] = value
        elif q >= 0:
            one_body[p, q] = one_body[q, p] = value
    if not one_body.any():
        raise InputError(
            f"{source} has no one-electron integrals, so it seems to be truncated. Restore it."
        )
    order = _filling_order(one_body, two_body, counts)
    return Integrals(values[0, 0, 0, 0], one_body, two_body, electrons, spin, order)


def _split_header(lines: Sequence[Line], source: str) -> tuple[str, Sequence[Line]]:
    header = ""
    for place, (number, line) in enumerate(lines):
        if header or re.match(r"\s*[&$]\s*FCI", line, re.IGNORECASE):
            header += f" {line.upper()}"
            if re.search(r"\b(I?UHF|TREL)\s*=\s*(\.?T|0*[1-9])", line, re.IGNORECASE):
                raise InputError(
                    f"{source}, line {number}: the header marks the integrals as unrestricted "
                    f"(UHF) or relativistic, and these are not supported. {_RESTRICTED}"
                )
            if re.search(r"([&$]\s*END|/|\s[&$])[\s;,]*$", f" {line}", re.IGNORECASE):
                return header, lines[place + 1 :]
    raise InputError(
        f"{source}: the FCIDUMP header must end with / or &END, and never does. "
        "Check that the file is not truncated."
    )


def _setting(header: str, name: str, source: str) -> int:
    found = set(re.findall(rf"{name}\s*=\s*([+-]?[0-9]{{1,9}})(?![0-9.])", header))
    if len(found) != 1:
        raise InputError(
            f"{source}: the FCIDUMP header must give {name} once, as a whole number, and it reads "
            f"{excerpt(header)}. Correct the header."
        )
    return int(found.pop())


def _read_values(body: Sequence[Line], n: int, source: str) -> dict[tuple[int, ...], float]:
    """Each integral under the largest of its equivalent index patterns, counted from 1."""
    values: dict[tuple[int, ...], float] = {}
    for number, line in body:
        where, fields = f"{source}, line {number}", split_fields(line)
        if len(fields) != 5 or not all(re.fullmatch("[0-9]{1,9}", field) for field in fields[1:]):
            raise InputError(
                f"{where}: an integral needs a value and four indices, and this is "
                f"{excerpt(line)}. Correct the line, or check that the file is not truncated."
            )
        p, q, r, s = map(int, fields[1:])
        zeros = [index == 0 for index in (p, q, r, s)]
        if max(p, q, r, s) > n or zeros != sorted(zeros) or sum(zeros) == 1:
            raise InputError(
                f"{where}: indices must be from 1 to NORB = {n}, with zeros only as in p q 0 0, "
                f"and these are {p} {q} {r} {s}. Correct the line or the header."
            )
        first, second = sorted([(max(p, q), min(p, q)), (max(r, s), min(r, s))], reverse=True)
        value = parse_real(fields[0], where)
        earlier = values.setdefault(first + second, value)
        if abs(earlier - value) > _SYMMETRY_TOLERANCE:
            raise InputError(
                f"{where}: the integral {p} {q} {r} {s} is {value}, and an earlier line makes it "
                f"{earlier}, as happens with unrestricted or complex orbitals. {_RESTRICTED}"
            )
    return values


def _filling_order(
    one_body: np.ndarray, two_body: np.ndarray, counts: np.ndarray
) -> tuple[int, ...]:
    """The orbitals as Hartree-Fock fills them: some programs list them by symmetry, not energy.

    Orbitals trade their electrons for as long as that lowers the determinant's energy.
    """
    core = np.diag(one_body)
    coulomb, exchange = np.einsum("ppqq->pq", two_body), np.einsum("pqqp->pq", two_body)

    def energy(counts: np.ndarray) -> float:
        same_spin = sum(filled @ exchange @ filled for filled in (counts > 0, counts > 1))
        return round(core @ counts + (counts @ coulomb @ counts - same_spin) / 2, 8)

    def descend(counts: np.ndarray) -> np.ndarray:
        candidates = [counts]
        for p, q in np.argwhere(counts[:, None] > counts):
            candidates.append(traded := counts.copy())
            traded[[p, q]] = counts[[q, p]]
        best = min(candidates, key=energy)
        return counts if best is counts else descend(best)

    by_core_energy = counts[np.argsort(np.argsort(core, kind="stable"))]
    counts = min(descend(counts), descend(by_core_energy), key=energy)
    orbital_energies = core + (coulomb - exchange / 2) @ counts
    return tuple(np.lexsort((orbital_energies.round(6), -counts)).tolist())
