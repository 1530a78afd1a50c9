"""What the circuit families of format 1 measured, worked out without compiling them."""

import functools
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import cirq
import numpy as np

from cirqcool.problems.problem import Paulis, PauliString, label
from cirqcool.problems.storage import problem_from_json

#: Amplitudes that cancel to within this fraction of the sum of the coefficients count as zero.
_TOLERANCE = 1e-9
_FIELD_TOLERANCE = 1e-12
#: Without a reference state, terms were read together on at most this many qubits.
_SHARED_QUBITS = 5
#: The routing of a controlled Pauli string is not stored. This many gates for each of its letters
#: is a generous count, and only widens an error bar.
_GATES_PER_LETTER = 3


class Measurement(NamedTuple):
    """One family, without its gates.

    Attributes:
        measured, verified: the qubits read, by position, as in `Family`.
        repeats: the repeats of its two steps for t and t′ in steps, as in `HadamardTest`.
        terms: the keys of its `Meaning` that name what is measured.
    """

    measured: tuple[int, ...]
    verified: tuple[int, ...]
    repeats: Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
    terms: dict[str, Any]


class _Reference(NamedTuple):
    """All qubits in the state `bit`, once their axes are cycled `turns` times."""

    bit: int
    turns: int


@dataclass(frozen=True, eq=False)
class Families:
    """The families of a stage, from the stored problem, parameters and resources."""

    problem: dict[str, Any]
    parameters: dict[str, Any]
    resources: dict[str, Any]

    @functools.cached_property
    def qubits(self) -> tuple[cirq.GridQubit, ...]:
        coordinates = (re.findall(r"-?\d+", name) for name in self.parameters["qubits"])
        return tuple(cirq.GridQubit(int(row), int(column)) for row, column in coordinates)

    @functools.cached_property
    def offset(self) -> float:
        """The energy that the circuits leave out: constant terms, and that of the reference."""
        turns = self._reference.turns if self._reference else 0
        terms = _cycled(self._hamiltonian, turns)
        offset = terms.pop((), 0.0)
        if self._bits is not None and turns == 0:
            constant = {string: terms.pop(string) for string in _constant_strings(terms)}
            offset += _applied(constant, self._bits)[()].real
        if self._reference:
            offset += _applied(terms, [self._reference.bit] * self._size)[()].real
        return offset

    @functools.cached_property
    def energy(self) -> Measurement:
        return Measurement(*self._readout(self._dedicated), lambda t, _: (t, 0 * t), {})

    @functools.cached_property
    def groups(self) -> list[list[Measurement]]:
        """For each group of the observables' terms, a family for each direction of time."""
        turns = self._reference.turns if self._reference else 0
        strings = sorted({s for o in self._observables for s in _cycled(o, turns)} - {()})
        if self._reference is None:
            return [list(self._controlled(group)) for group in _grouped(strings)]
        ancilla = self._dedicated or any(map(_flips, strings))
        return [list(self._with_reference(string, ancilla)) for string in [(), *strings]]

    @functools.cached_property
    def group_shares(self) -> np.ndarray:
        """Each group's share of the observables' shots."""
        squares: dict[str, float] = defaultdict(float)
        for terms in self._observables:
            for string, coefficient in terms.items():
                squares[label(string)] += coefficient**2
        squares[""] = 0.0
        names = [list(group[0].terms["parities"]) for group in self.groups]
        weights = np.sqrt([sum(squares[name] for name in group) for group in names])
        weights = np.maximum(weights, 0.05 * weights.mean())
        if names[0] == [""]:
            wanted = "same_circuits" in self.parameters["mitigation"]
            weights[0] = 0.8 * math.sqrt(sum(squares.values())) if wanted else 0.0
        return weights / weights.sum()

    def _with_reference(self, string: PauliString, ancilla: bool) -> Iterator[Measurement]:
        assert self._reference is not None
        sign, surplus = 1, 0.0
        if _flips(string):
            step_gates = max(self.resources["two_qubit_gates_per_step"], 1)
            surplus = _GATES_PER_LETTER * len(string) / step_gates
        else:
            sign = (-1) ** (self._reference.bit * len(string))
        (name,) = map(label, _cycled({string: 1.0}, -self._reference.turns))
        terms = {"parities": {name: 0}, "signs": {name: sign}, "surplus": surplus}
        for out, back in ((1, -1), (1, 1), (-1, 1)):
            repeats = functools.partial(_there_and_back, out, back)
            yield Measurement(*self._readout(ancilla), repeats, terms)

    def _controlled(self, group: list[PauliString]) -> Iterator[Measurement]:
        read = sorted({q for string in group for q, _ in string})
        parities = {label(s): sum(1 << read[::-1].index(q) for q, _ in s) for s in group}
        if len(group) == 1:
            read, parities = read[:1], {label(group[0]): 1}
        parities = {"": 0} | parities
        terms = {"parities": parities, "signs": dict.fromkeys(parities, 1)}
        for direction in (1, -1):
            repeats = functools.partial(_apart, direction, self.parameters["order"])
            yield Measurement((self._size, *read), (), repeats, terms)

    def _readout(self, ancilla: bool) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The control qubit, and the qubits that verification reads."""
        if ancilla:
            control, width = self._size, self._size + 1
        else:
            assert self._bits is not None
            assert self._reference is not None
            differing = [q for q, bit in enumerate(self._bits) if bit != self._reference.bit]
            control, width = differing[len(differing) // 2], self._size
        if "verification" not in self.parameters["mitigation"]:
            return (control,), ()
        return (control,), tuple(q for q in range(width) if q != control)

    @functools.cached_property
    def _reference(self) -> _Reference | None:
        """The first product eigenstate, trying first the filling nearer the initial state."""
        if self.parameters["control"] != "reference":
            return None
        bits = self._bits or []
        fillings = sorted((0, 1), key=lambda bit: bits.count(1 - bit) or len(bits) + 1)
        scale = sum(abs(c) for string, c in self._hamiltonian.items() if string)
        for turns in range(3):
            for bit in fillings:
                images = _applied(_cycled(self._hamiltonian, turns), [bit] * self._size)
                if all(abs(a) <= _TOLERANCE * scale for flipped, a in images.items() if flipped):
                    return _Reference(bit, turns)
        raise ValueError("the problem has no reference state")

    @property
    def _dedicated(self) -> bool:
        return self.resources["stages"]["energy"]["qubits"] > self._size

    @property
    def _size(self) -> int:
        return self.problem["n_qubits"]

    @property
    def _bits(self) -> list[int] | None:
        state = self.problem["state"]
        return state if isinstance(state, list) else None

    @functools.cached_property
    def _hamiltonian(self) -> Paulis:
        return problem_from_json(self.problem).hamiltonian

    @functools.cached_property
    def _observables(self) -> list[Paulis]:
        return list(problem_from_json(self.problem).observables.values())


def _there_and_back(
    out: int, back: int, t: np.ndarray, u: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    return _towards(out, t), _towards(-back, u)


def _apart(
    direction: int, order: int, t: np.ndarray, u: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    return t - u, _towards(direction, u if order == 1 else t + u)


def _towards(direction: int, steps: np.ndarray) -> np.ndarray:
    """The repeats in one direction, or a negative number. No steps at all count as forward."""
    if direction > 0:
        return steps
    return np.where(steps < 0, -steps, -1)


def _grouped(strings: list[PauliString]) -> list[list[PauliString]]:
    """Each string joins the first group with which it agrees qubit by qubit."""

    def fit_together(members: list[PauliString]) -> bool:
        letters = {letter for member in members for letter in member}
        return len(letters) == len(dict(letters)) <= _SHARED_QUBITS

    groups: list[list[PauliString]] = []
    for string in strings:
        home = next((group for group in groups if fit_together([*group, string])), None)
        if home is None:
            groups.append([string])
        else:
            home.append(string)
    return groups


def _flips(string: PauliString) -> tuple[int, ...]:
    return tuple(q for q, letter in string if letter != "Z")


def _cycled(terms: Paulis, turns: int) -> Paulis:
    """The terms with X taken to Y, Y to Z and Z to X, so many times."""
    turned = {letter: "XYZ"[(i + turns) % 3] for i, letter in enumerate("XYZ")}
    return {tuple((q, turned[letter]) for q, letter in s): c for s, c in terms.items()}


def _applied(terms: Paulis, bits: list[int]) -> dict[tuple[int, ...], complex]:
    """The amplitude for each set of flipped qubits, when terms act on a basis state."""
    phases = {"X": (1, 1), "Y": (1j, -1j), "Z": (1, -1)}
    images: dict[tuple[int, ...], complex] = defaultdict(complex)
    for string, coefficient in terms.items():
        phase = math.prod(phases[letter][bits[q]] for q, letter in string)
        images[_flips(string)] += coefficient * phase
    return images


def _constant_strings(terms: Paulis) -> set[PauliString]:
    """The Z strings that commute with every term, and the Z fields if their sum is conserved."""
    flipped = {frozenset(_flips(string)) for string in terms}
    diagonal = [string for string in terms if not _flips(string)]
    constant = {s for s in diagonal if all(len(f & dict(s).keys()) % 2 == 0 for f in flipped)}

    fields = {string[0][0]: terms[string] for string in diagonal if len(string) == 1}
    commutator: dict[frozenset, float] = defaultdict(float)
    largest = 0.0
    for string, coefficient in terms.items():
        for q in fields.keys() & _flips(string):
            other, sign = {"X": ("Y", 1), "Y": ("X", -1)}[dict(string)[q]]
            exchanged = frozenset((dict(string) | {q: other}).items())
            commutator[exchanged] += sign * coefficient * fields[q]
            largest = max(largest, abs(coefficient * fields[q]))
    if all(abs(part) <= _FIELD_TOLERANCE * largest for part in commutator.values()):
        constant |= {string for string in diagonal if len(string) == 1}
    return constant
