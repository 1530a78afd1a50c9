"""Operators as PennyLane prints them: 0.6 * (X(0) @ X(1)) + 0.8 * Z(0). Wire i is qubit i."""

import re
from typing import NamedTuple

from cirqcool.errors import InputError
from cirqcool.problems.masks import Masks, from_masks, multiply, to_masks
from cirqcool.problems.operator import Operator, collect, from_terms, require_size
from cirqcool.problems.readers.numerals import ENCLOSED, REAL, parse_number, require_clear_commas
from cirqcool.problems.readers.text import excerpt

_PAULI = r"(?:qml\.|qp\.)?(?:Pauli)?(?P<letter>[XYZ]|Identity|I)"
_SIGN_OF_USE = re.compile(rf"(?<![\w.]){_PAULI}\(", re.IGNORECASE)
_TOKEN = re.compile(
    rf"\s*+(?:(?P<number>{ENCLOSED}|(?!inf|nan){REAL}j?)"
    rf"|{_PAULI}(?:\((?P<wires>[^()]*+)\)|\b)|(?P<sign>[-+*@()]))",
    re.IGNORECASE,
)
_LADDER = re.compile(r"a(⁺?)\(([0-9]+)\)")
_LADDER_PRODUCT = re.compile(rf"{_LADDER.pattern}(?:[ \t]*+{_LADDER.pattern})*+")


class _Token(NamedTuple):
    """A sign or a bracket, or else "" and a number or an operator as its `value`."""

    sign: str
    value: Masks
    position: int


def is_pennylane_text(text: str) -> bool:
    return _SIGN_OF_USE.search(text) is not None


def with_ladder_labels(text: str) -> str:
    """PennyLane's fermionic products, such as a⁺(0) a(1), written as [0^ 1]."""

    def label(product: re.Match[str]) -> str:
        factors = (mode + "^" * len(dagger) for dagger, mode in _LADDER.findall(product[0]))
        return f"[{' '.join(factors)}]"

    return _LADDER_PRODUCT.sub(label, text) if "⁺" in text else text


def parse_pennylane(text: str, source: str) -> Operator:
    """The sum that the text spells, with its products and brackets multiplied out."""
    parser = _Parser(text, source)
    try:
        terms = parser.whole()
    except RecursionError as error:
        raise InputError(f"{source} nests its brackets too deeply. Simplify it.") from error
    return from_terms(from_masks(terms), width=parser.width)


class _Parser:
    """sum = product (± product)…, product = factor (* or @ factor)…, factor = ±… value | (sum)."""

    def __init__(self, text: str, source: str) -> None:
        self._text, self._source = text.rstrip(), source
        self._numbers: list[tuple[str, str]] = []
        self._end = 0
        self.width = 0
        self._next = self._read_token()

    def whole(self) -> Masks:
        terms = self._sum()
        self._expect("end")
        require_clear_commas(self._numbers)
        return terms

    def _sum(self) -> Masks:
        parts = list(self._product().items())
        while self._next.sign in ("+", "-"):  # The sign is left for the next factor.
            parts.extend(self._product().items())
            require_size(terms=len(parts))
        return collect(parts)

    def _product(self) -> Masks:
        product = self._factor()
        while self._next.sign in ("*", "@"):
            self._advance()
            factor = self._factor()
            require_size(terms=len(product) * len(factor))
            product = multiply(product, factor)
        return product

    def _factor(self) -> Masks:
        token = self._advance()
        if token.sign == "+":
            return self._factor()
        if token.sign == "-":
            return {masks: -value for masks, value in self._factor().items()}
        if token.sign == "(":
            inner = self._sum()
            self._expect(")")
            return inner
        if token.sign:
            raise self._unreadable(token.position)
        return token.value

    def _expect(self, sign: str) -> None:
        if (token := self._advance()).sign != sign:
            raise self._unreadable(token.position)

    def _advance(self) -> _Token:
        token, self._next = self._next, self._read_token()
        return token

    def _read_token(self) -> _Token:
        start = self._end
        if start == len(self._text):
            return _Token("end", {}, start)
        if not (match := _TOKEN.match(self._text, start)):
            raise self._unreadable(start)
        self._end = match.end()
        if match["sign"]:
            return _Token(match["sign"], {}, start)
        if match["number"]:
            self._numbers.append((match["number"], self._source))
            return _Token("", {(0, 0): parse_number(match["number"], self._source)}, start)
        letter, wires = match["letter"][0].upper(), match.groupdict("")["wires"]
        return _Token("", self._pauli(letter, wires, start), start)

    def _pauli(self, letter: str, wires: str, position: int) -> Masks:
        listed = re.findall(r"[^\s,\[\]]+", re.sub(r"^\s*wires\s*=", "", wires))
        if not all(re.fullmatch("[0-9]{1,9}", wire) for wire in listed):
            raise named_wires_refusal(self._source, wires)
        qubits = [int(wire) for wire in listed]
        self.width = max([self.width, *(qubit + 1 for qubit in qubits)])
        require_size(qubits=self.width)
        if letter == "I":
            return {(0, 0): 1}
        if len(qubits) != 1:
            raise self._unreadable(position)
        return to_masks({((qubits[0], letter),): 1})

    def _unreadable(self, position: int) -> InputError:
        rest = self._text[position:].lstrip()
        line = self._text.count("\n", 0, len(self._text) - len(rest)) + 1
        found = excerpt(rest) if rest else "the end of the text"
        return InputError(
            f"{self._source}, line {line}: cannot read {found} as PennyLane prints a sum of Pauli "
            "operators. Write it as in 0.6 * (X(0) @ X(1)) + 0.8 * Z(0), and check that the text "
            "is not truncated."
        )


def named_wires_refusal(what: str, wire: object) -> InputError:
    return InputError(
        f"Wires must be numbers from 0, which give their order, and {what} has the wire "
        f"{excerpt(wire)}. Number them with qml.map_wires."
    )
