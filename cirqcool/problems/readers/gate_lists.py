"""A preparation circuit as it is read, gate by gate, from another library's file or object."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import cirq

from cirqcool.errors import InputError

MAX_GATES = 100_000


@dataclass(frozen=True)
class GivenCircuit:
    """A circuit, the number of qubits that its source declares, and how it was read."""

    circuit: cirq.AbstractCircuit
    width: int | None = None
    notes: tuple[str, ...] = ()


class GateList:
    """Collects gates. It drops final measurements and opening resets, which change no state."""

    def __init__(self) -> None:
        self._operations: list[cirq.Operation] = []
        self._used: set[cirq.Qid] = set()
        self._measured: set[cirq.Qid] = set()

    def extend(self, operations: Iterable[cirq.Operation], where: str) -> None:
        for operation in operations:
            if not self._measured.isdisjoint(operation.qubits):
                raise not_unitary(where, "a gate follows a measurement")
            if operation.qubits:  # A global phase changes no state either.
                self._used.update(operation.qubits)
                self._operations.append(operation)
                require_gate_count(len(self._operations))

    def measure(self, qubits: Sequence[cirq.Qid]) -> None:
        self._measured.update(qubits)

    def reset(self, qubits: Sequence[cirq.Qid], where: str) -> None:
        if not self._used.isdisjoint(qubits):
            raise not_unitary(where, "a reset follows a gate")

    def finish(self, width: int | None, notes: Iterable[str] = ()) -> GivenCircuit:
        if self._measured:
            notes = [*notes, "The final measurements of the preparation circuit were dropped."]
        return GivenCircuit(cirq.Circuit(self._operations), width, tuple(notes))


def require_gate_count(count: int) -> None:
    if count > MAX_GATES:
        raise InputError(
            f"A preparation circuit may have at most {MAX_GATES:,} gates, and this one has "
            f"{count:,} or more. Use a shorter one: the state need only overlap the level."
        )


def not_unitary(where: str, cause: str) -> InputError:
    return InputError(
        f"{where}: a preparation circuit must be unitary, and here {cause}. Remove measurements "
        "other than the final ones, resets, noise and gates that depend on a measurement."
    )
