"""The Fortran namelist at the top of an FCIDUMP file."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.active_space import ActiveSpace, require_mappable
from cirqcool.problems.chemistry.integrals import require_orbitals
from cirqcool.problems.readers.text import Line, excerpt

#: A file may have this many lines of text above its header.
MAX_TITLE_LINES = 20

_START = re.compile(r"\s*[&$]\s*FCI", re.IGNORECASE)
#: Some programs put the headings of the columns after the closing mark, as in "/  i  a  j  b".
_END = re.compile(r"([&$]\s*END|/|\s[&$])[\s;,]*$|(\s/|[&$]END)\s[A-Z\s]*$", re.IGNORECASE)
#: A name, unless it is one of Fortran's truth values: .TRUE., T or F.
_NAME = re.compile(r"(?<![\w.])(?!(?:T|F|TRUE|FALSE)\b)([A-Z]\w*)")


@dataclass(frozen=True)
class Header:
    """The values under each name, in upper case. `where` is the header's place, for messages."""

    values: dict[str, list[str]]
    text: str
    where: str

    @property
    def n_orbitals(self) -> int:
        return self.integer("NORB")

    @property
    def electrons(self) -> int:
        return self.integer("NELEC")

    @property
    def spin(self) -> int:
        """N↑ − N↓."""
        return self.integer("MS2") if "MS2" in self.values else self.electrons % 2

    @property
    def unrestricted(self) -> bool:
        return self.flag("UHF") or self.flag("IUHF")

    @property
    def general(self) -> bool:
        """Block2's sign that every integral is listed, with no symmetry to complete them by."""
        return self.flag("IGENERAL")

    @property
    def by_symmetry(self) -> bool:
        """Whether the orbitals of each symmetry species follow each other."""
        runs = [species for species, _ in itertools.groupby(self.per_orbital("ORBSYM"))]
        return 1 < len(runs) == len(set(runs))

    def flag(self, name: str) -> bool:
        return any(re.match(r"\.?T|0*[1-9]", value) for value in self.values.get(name, ()))

    def integer(self, name: str) -> int:
        found = set(self.integers(name))
        if len(found) != 1:
            raise InputError(
                f"{self.where}: the FCIDUMP header must give {name} once, as a whole number, and "
                f"it reads {excerpt(self.text)}. Correct the header."
            )
        return found.pop()

    def integers(self, name: str) -> list[int]:
        """The whole numbers under a name, where 3*1 stands for 1, 1, 1. Others give none."""
        numbers = []
        for value in self.values.get(name, ()):
            if not (match := re.fullmatch(r"(?:([0-9]{1,3})\*)?([+-]?[0-9]{1,9})", value)):
                return []
            repeats, number = match.groups(default="1")
            numbers += [int(number)] * int(repeats)
        return numbers

    def per_orbital(self, name: str) -> list[int]:
        """One number for each orbital, or none if the header has too few."""
        numbers = self.integers(name)[: self.n_orbitals]
        return numbers if len(numbers) == self.n_orbitals else []


def is_fcidump(lines: Sequence[Line]) -> bool:
    return any(_START.match(line) for _, line in lines[:MAX_TITLE_LINES])


def split_header(lines: Sequence[Line], source: str) -> tuple[Header, Sequence[Line]]:
    """The header, and the lines below it. Text above the header is skipped."""
    first = next(place for place, (_, line) in enumerate(lines) if _START.match(line))
    last = next((p for p in range(first, len(lines)) if _END.search(f" {lines[p][1]}")), None)
    if last is None:
        raise InputError(
            f"{source}: the FCIDUMP header must end with / or &END, and never does. "
            "Check that the file is not truncated."
        )
    text = " ".join(line.upper() for _, line in lines[first : last + 1])
    values: dict[str, list[str]] = {}
    _, *parts = _NAME.split(_END.sub("", _START.sub(" ", text, count=1)))
    for name, entries in zip(parts[0::2], parts[1::2], strict=True):
        values.setdefault(name, []).extend(re.findall(r"""[^\s,;="']+""", entries))
    return Header(values, text, f"{source}, line {lines[first][0]}"), lines[last + 1 :]


def require_readable(header: Header, space: ActiveSpace, source: str) -> None:
    """Refuse what the header alone rules out, before a long file is read."""
    if header.flag("TREL"):
        raise InputError(
            f"{header.where}: the header marks the integrals as relativistic, in Kramers pairs, "
            "and these are not supported. Write every integral over spin orbitals, as Block2 does."
        )
    if header.flag("ST"):
        raise InputError(
            f"{header.where}: ST marks the integrals as similarity-transformed, or "
            "transcorrelated, and those are not Hermitian. Write the file again without that."
        )
    if header.n_orbitals < 1:
        raise InputError(f"{header.where}: NORB must be at least 1. Correct the header.")
    require_orbitals(header.n_orbitals, source)
    if isinstance(space.orbitals, int):
        require_mappable(min(space.orbitals, header.n_orbitals))
    if space.orbitals is None:
        maybe_spin_orbitals = header.unrestricted or header.general
        spatial = header.n_orbitals // 2 if maybe_spin_orbitals else header.n_orbitals
        frozen = 0 if space.electrons is None else (header.electrons - space.electrons) // 2
        require_mappable(spatial - max(frozen, 0))
