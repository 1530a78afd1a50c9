"""What a processor and the service accept, checked before anything is spent."""

import dataclasses

import cirq_google
import numpy as np
from cirq_google.engine.engine_validator import MAX_MESSAGE_SIZE, MAX_MOMENTS

from cirqcool.backends.base import Request
from cirqcool.errors import InputError
from cirqcool.family import Family
from cirqcool.processor import MAX_DURATION_US, Processor, duration_us

# Upper bounds on the bytes that each part of a job takes once serialised.
_SWEEP_BYTES = 500  # the key, the measurement and the repeated steps' wrappers
_GATE_BYTES = 70  # one qubit for one cycle: its one-qubit gate, and half a two-qubit gate
_SYMBOL_BYTES = 26  # a symbol's name and framing in a sweep
_ANGLE_BYTES = 4
_ANGLES_PER_GATE = 3


def message_bytes(family: Family, row: np.ndarray, *, sweeps: int, instances: int) -> int:
    """An upper bound on what one circuit adds to a job's program and run context together."""
    written = row if family.twirls else _shortened(row)
    gates = (int(family.cycles(written[None])[0]) + 1) * len(family.qubits)
    symbols = _ANGLES_PER_GATE * gates if family.twirls else 0
    swept = symbols * (sweeps * _SYMBOL_BYTES + instances * _ANGLE_BYTES)
    return sweeps * _SWEEP_BYTES + gates * _GATE_BYTES + swept


def validate(request: Request, processor: Processor) -> None:
    """Refuse a request unless every one of its circuits can run."""
    _validate_gates(request, processor)
    family, rows = request.family, request.rows
    duration = duration_us(processor, family.gate, family.cycles(rows)).max()
    size = max(message_bytes(family, row, sweeps=1, instances=1) for row in rows)
    for value, limit, unit in (
        (duration, MAX_DURATION_US, "µs"),
        (family.depth(rows).max(), MAX_MOMENTS, "moments"),
        (size / 1e6, MAX_MESSAGE_SIZE / 1e6, "MB"),
    ):
        if value > limit:
            raise InputError(
                f"A circuit on Quantum Engine may take {limit:g} {unit}, but the longest of "
                f"{request.name!r} takes {value:g} {unit}. Nothing was submitted. Lower `tau` or "
                "`cutoff`, raise `step`, or ask for a coarser `accuracy`."
            )


def _validate_gates(request: Request, processor: Processor) -> None:
    """One short circuit for each tail holds every gate, on every qubit, that the others do."""
    # Every middle has the same pairs, and a stored order has only those of its own rows.
    family, rows = dataclasses.replace(request.family, middle_at=None), request.rows
    couplers = processor.couplers(family.gate)
    steps, seconds, tails = rows.T
    for tail in np.unique(tails):
        row = _shortened(np.array([steps.max(), seconds.max(), tail])).tolist()
        # Written out, because a device does not look at the pairs inside a CircuitOperation.
        circuit = family.circuit(row)
        try:
            processor.device.validate_circuit(circuit)
            cirq_google.CIRCUIT_SERIALIZER.serialize(family.compact_circuit(row))
        except ValueError as error:
            raise InputError(
                f"The circuits of {request.name!r} cannot run on {processor.name}: {error} Nothing "
                "was submitted. Choose a `gateset` and qubits that the processor offers."
            ) from error
        for pair in {op.qubits for op in circuit.all_operations() if op.gate == family.gate}:
            if not couplers.has_edge(*pair):
                raise InputError(
                    f"The circuits of {request.name!r} use {pair[0]} and {pair[1]}, for which "
                    f"{processor.name} has no calibrated gate. Nothing was submitted. Choose "
                    "other circuit.qubits, or leave the key out, and use a new folder."
                )


def _shortened(row: np.ndarray) -> np.ndarray:
    """The row cut to what a compact circuit spells out: two repeats of each step."""
    steps, seconds, tail = row
    return np.array([min(steps, 2), min(seconds, 2), tail])
