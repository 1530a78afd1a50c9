"""Tell the format of a Hamiltonian file from its content, and read it."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import cirq

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.active_space import WHOLE, ActiveSpace
from cirqcool.problems.readers.cirq_json import parse_cirq_json
from cirqcool.problems.readers.fcidump.header import is_fcidump, require_readable, split_header
from cirqcool.problems.readers.fcidump.reader import parse_fcidump
from cirqcool.problems.readers.hdf5 import read_hdf5
from cirqcool.problems.readers.labels import LABEL, Entry, from_entries
from cirqcool.problems.readers.numerals import NUMBER
from cirqcool.problems.readers.objects import Source
from cirqcool.problems.readers.pauli_json import json_entries
from cirqcool.problems.readers.pauli_tables import find_delimiter, table_entries
from cirqcool.problems.readers.printed_pennylane import is_pennylane_text, with_ladder_labels
from cirqcool.problems.readers.printed_qiskit import is_qiskit_text
from cirqcool.problems.readers.sums import parse_printed, sum_entries
from cirqcool.problems.readers.text import (
    Line,
    content_lines,
    excerpt,
    read_opening,
    read_start,
    read_text,
    rejoin,
)

MAX_TITLE_LINES = 4

#: Enough to hold the signature of each binary format below.
_SIGNATURE_BYTES = 64
_HDF5 = b"\x89HDF\r\n\x1a\n"
# A pair, then the name of an OpenFermion class as a string with its length.
_MARSHAL = re.compile(rb"[)(\xa9\xa8]\x02.{2,8}(Qubit|Fermion|Boson|Quad)Operator", re.DOTALL)
_ARCHIVES = (b"PK\x03\x04", b"\x1f\x8b")
_JSON = re.compile(r"""\s*+(\{|\[\s*+([\[{"']|\]?\s*+$))""")
_DATA_WORD = re.compile(rf"[-+(]*\.?[0-9]|[IXYZ][0-9]|(?:{NUMBER}|{LABEL})$", re.IGNORECASE)
_LIKE_A_TERM = re.compile(
    rf"""
      \[[\s0-9IXYZ^]*+\]                                   # a label in brackets
    | ^[^,;|\t]*+[,;|\t][\s"]*+{NUMBER}[\s"]*+$             # two cells, the second a number
    | ^[\s"]*+[-+(]*+[0-9]*+[.,][0-9]                      # a coefficient first
    | \b(?:constant|offset|shift|repulsion|core|identity)\b.{{0,40}}[\s:=]{NUMBER}
    """,
    re.IGNORECASE | re.VERBOSE,
)


def read_hamiltonian(path: Path, *, key: str | None = None, space: ActiveSpace = WHOLE) -> Source:
    """The Hamiltonian in a file of any known format.

    Args:
        path: the file.
        key: chooses an operator from a HamLib file.
        space: the active space that will be cut from integrals. It lets a file that is too large
            be refused from its header.
    """
    start = read_start(path, _SIGNATURE_BYTES)
    if start.startswith(_HDF5):
        return read_hdf5(path, key=key)
    if _MARSHAL.match(start):
        raise InputError(
            f"{path} is in Python's marshal format, which is not safe to load. If you trust it, "
            "convert it: openfermion.save_operator(openfermion.load_operator(name, folder), "
            "new_name, folder, plain_text=True)."
        )
    if start.startswith(_ARCHIVES):
        raise InputError(f"{path} is an archive or a workbook. Unpack it, or save it as CSV.")
    if key is not None:
        raise InputError(
            f"The key named key applies to HamLib files, and {path} is none. Remove it."
        )
    if is_fcidump(opening := list(content_lines(read_opening(path)))):
        require_readable(split_header(opening, str(path))[0], space, str(path))
    return parse_hamiltonian(read_text(path), str(path), space)


def parse_hamiltonian(text: str, source: str, space: ActiveSpace = WHOLE) -> Source:
    """The Hamiltonian in the text of an FCIDUMP, JSON, CSV or plain file."""
    lines = list(content_lines(with_ladder_labels(text)))
    if is_fcidump(lines):
        return parse_fcidump(lines, source, space)
    if '"cirq_type"' in text:
        return _cirq_sum(rejoin(lines), source)
    titles = list(itertools.takewhile(lambda line: _is_title(line[1]), lines[:MAX_TITLE_LINES]))
    body = lines[len(titles) :]
    _refuse_other_content(titles, body, source)
    operator = parse_printed(body, source)
    if operator is None:
        operator = from_entries(_entries(titles, body, source), source)
    notes = tuple(
        f"Line {number} of the file is taken as a heading: {excerpt(line)}."
        for number, line in titles
        if not re.fullmatch(r"\s*\w+Operator:\s*", line)
    )
    return replace(operator, notes=notes)


def _entries(titles: list[Line], body: list[Line], source: str) -> Iterator[Entry]:
    if body and _JSON.match(body[0][1]):
        return json_entries(body, source)
    if delimiter := find_delimiter(body):
        return table_entries(body, source, delimiter, header=titles[-1][1] if titles else "")
    return sum_entries(body, source, label_first=True)


def _is_title(line: str) -> bool:
    """Whether a line is mostly words. A mistyped term must not pass for a title and be skipped."""
    if line.strip() == "(" or is_qiskit_text(line) or is_pennylane_text(line):
        return False
    words = re.findall(r"""[^\s,;:=|*"']+""", line)
    prose = [word for word in words if not _DATA_WORD.match(word)]
    return 2 * len(prose) > len(words) and not _JSON.match(line) and not _LIKE_A_TERM.search(line)


def _refuse_other_content(titles: list[Line], body: list[Line], source: str) -> None:
    if any(re.match(r"\s*(Boson|Quad|Majorana)Operator", line, re.I) for _, line in titles):
        raise InputError(
            f"{source} must hold a QubitOperator or a FermionOperator, and holds another kind. "
            "Map it to qubits and save it again."
        )
    if not titles and len(body) > 1 and re.fullmatch(" *[0-9]+ *", body[0][1]):
        raise InputError(
            f"{source}, line {body[0][0]}: a term needs a label, and this is a bare number. "
            "Write a constant as in 3 []. If this is an XYZ geometry, give it as molecule."
        )


def _cirq_sum(text: str, source: str) -> cirq.PauliSum:
    content = parse_cirq_json(text, source)
    if not isinstance(content, cirq.PauliSum | cirq.PauliString):
        raise InputError(
            f"A Hamiltonian in Cirq JSON must be a PauliSum, and {source} holds a "
            f"{type(content).__name__}. If it prepares the state, name it in [state]."
        )
    return cirq.PauliSum.wrap(content)
