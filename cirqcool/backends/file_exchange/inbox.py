"""The counts that a user brings back: JSON files of the form {NAME: {"0101": 17}}."""

import enum
import json
import re
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from cirqcool.errors import InputError
from cirqcool.problems.readers.pauli_json import parse_json
from cirqcool.problems.readers.text import content_lines, excerpt, read_text

_MAX_FILE_BYTES = 2**30
#: Sums of this many shots stay exact in the estimator's floats.
_MOST_SHOTS = 10**15
#: The check circuit's flipped bit must read 1 more often than any other bit by this share.
_CLEAR_MARGIN = 0.5


class BitOrder(enum.StrEnum):
    """Which end of a string of bits is c[0]: the left for Cirq, and the right for Qiskit."""

    CIRQ = "cirq"
    QISKIT = "qiskit"


@dataclass(frozen=True)
class Delivery:
    """One circuit's counts in one file. An outcome is a string of bits, or hexadecimal."""

    file: str
    name: str
    counts: dict[str, int]

    @property
    def shots(self) -> int:
        return sum(self.counts.values())

    @property
    def digest(self) -> int:
        """The same number for the same counts, however the file was written."""
        return zlib.crc32(repr(sorted(self.counts.items())).encode())

    def bits(self, width: int, order: BitOrder) -> np.ndarray:
        """The outcomes as an array (outcomes, qubits), with c[0] first."""
        strings = []
        for outcome in self.counts:
            string = f"{int(outcome, 16):0{width}b}" if outcome.startswith("0x") else outcome
            if len(string) != width:
                raise InputError(
                    f"{self.file}: the circuit {self.name} reads {width} bits, and its outcome "
                    f"{excerpt(outcome)} has {len(string)}. Give every bit, with leading zeros."
                )
            strings.append(string)
        bits = np.frombuffer("".join(strings).encode(), dtype=np.uint8).reshape(-1, width)
        return (bits if order == BitOrder.CIRQ else bits[:, ::-1]) == ord("1")

    def bit_order(self, width: int) -> BitOrder:
        """The order that these counts of the check circuit show."""
        ones = np.array(list(self.counts.values())) @ self.bits(width, BitOrder.CIRQ)
        for order, flipped in ((BitOrder.CIRQ, 0), (BitOrder.QISKIT, width - 1)):
            if ones[flipped] - np.delete(ones, flipped).max(initial=0) > _CLEAR_MARGIN * self.shots:
                return order
        raise InputError(
            f"{self.file}: the check circuit {self.name} flips one qubit, so most of its shots "
            f"must read {'1'.ljust(width, '0')}, or most {'1'.rjust(width, '0')}. They do not. "
            "Check that the counts belong to their names, and that the bits are those of c."
        )


@dataclass
class Inbox:
    """Every delivery, by the name of its circuit, and a sentence for each that is unusable."""

    deliveries: dict[str, list[Delivery]] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)

    @staticmethod
    def read(directory: Path) -> "Inbox":
        """Read all JSON files in a folder. One bad file or entry does not stop the others."""
        inbox = Inbox()
        for path in sorted(directory.glob("*")):
            if path.suffix.lower() != ".json" or path.name.startswith("."):
                continue
            try:
                inbox._add_file(path)
            except InputError as error:
                inbox.faults.append(str(error))
        return inbox

    def _add_file(self, path: Path) -> None:
        file = f"{path.parent.name}/{path.name}"
        content = _parse(read_text(path, limit=_MAX_FILE_BYTES), file)
        if not isinstance(content, _Pairs):
            raise InputError(f'{file} must be an object such as {{"NAME": {{"0101": 17}}}}.')
        for key, value in content:
            name = key.strip().removesuffix(".qasm")
            try:
                delivery = Delivery(file, name, _counts(value, f"{file}, {excerpt(name)}"))
            except InputError as error:
                self.faults.append(str(error))
                continue
            if delivery.shots > 0:
                self.deliveries.setdefault(name, []).append(delivery)


class _Pairs(list):
    """A JSON object as its keys and values, so that a key that stands twice is seen."""


def _parse(text: str, file: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_Pairs)
    except (ValueError, RecursionError):  # the slower reader forgives more, and explains the rest
        return parse_json(list(content_lines(text)), file, _Pairs)


def _counts(value: Any, where: str) -> dict[str, int]:
    if not isinstance(value, _Pairs):
        raise InputError(
            f'{where}: counts must be an object such as {{"0101": 17}}, and these are '
            f"{excerpt(value)}."
        )
    counts: dict[str, int] = {}
    for key, number in value:
        outcome = "".join(key.lower().split())  # Qiskit puts spaces between registers
        if not re.fullmatch("[01]+|0x[0-9a-f]+", outcome):
            raise InputError(
                f'{where}: an outcome must be a string of bits such as "0101", and one is '
                f"{excerpt(key)}."
            )
        if outcome in counts:
            raise InputError(f"{where}: the outcome {outcome} stands twice. Keep one.")
        counts[outcome] = _whole_number(number, where)
    return {outcome: count for outcome, count in counts.items() if count > 0}


def _whole_number(number: Any, where: str) -> int:
    # A text such as "1.000" may mean a thousand, so text must be digits alone.
    if isinstance(number, str) and re.fullmatch(r"\s*[0-9]{1,16}(\.00?)?\s*", number):
        number = float(number)
    is_number = isinstance(number, int | float) and not isinstance(number, bool)
    if not (is_number and 0 <= number < _MOST_SHOTS and number == int(number)):
        raise InputError(
            f"{where}: a count must be a whole number of shots, and one is {excerpt(number)}. "
            "Give the raw counts, not probabilities or mitigated values."
        )
    return int(number)
