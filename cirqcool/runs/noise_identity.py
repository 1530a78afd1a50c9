"""Recognising a user's noise model again, by what it does.

A model's strength often stands in its code or in a global variable, where no attribute shows it.
A run folder that knew only the model's class would then pass old counts off as those of new noise.
"""

import hashlib
import re
from collections.abc import Sequence

import cirq
import numpy as np

from cirqcool.backends.noise.cirq_noise import CirqNoise
from cirqcool.processor import NATIVE_GATES, PULSE

#: Matrices are compared to this many decimals, as their last digits differ between machines.
_DECIMALS = 10
#: Two different objects share this many hexadecimal digits with a chance of 10⁻¹⁹.
HASH_DIGITS = 16
#: A model may know only the qubits of a line or only those of a chip.
_REGISTERS = (cirq.LineQubit.range(3), cirq.GridQubit.rect(1, 3, top=4, left=4))


def with_noise_hash(description: str, model: object) -> str:
    """A description, followed by a hash of what a noise model adds to some trial circuits.

    Nothing follows if this is no noise model, or one that draws its errors at random.
    """
    if not isinstance(model, cirq.NoiseModel):
        return description
    once, again = ([_effect(model, qubits) for qubits in _REGISTERS] for _ in range(2))
    if once != again:
        return description
    return f"{description} {hashlib.sha256(repr(once).encode()).hexdigest()[:HASH_DIGITS]}"


def only_adds_hash(stored: object, posed: object) -> bool:
    """Whether a description is the stored one, from a folder that has no such hash, with one."""
    if not (isinstance(stored, str) and isinstance(posed, str)):
        return False
    return re.fullmatch(f"{re.escape(stored)} [0-9a-f]{{{HASH_DIGITS}}}", posed) is not None


def _effect(model: cirq.NoiseModel, qubits: Sequence[cirq.Qid]) -> list[tuple] | None:
    """The channels of a noisy circuit that has each kind of moment, or None if the model fails."""
    moments = [cirq.Moment(PULSE.on_each(qubits))]
    moments += [cirq.Moment(gate.on(*qubits[:2])) for gate in NATIVE_GATES.values()]
    moments.append(cirq.Moment(cirq.measure(*qubits, key="m")))
    try:
        return [
            (op.qubits, (np.round(cirq.kraus(op), _DECIMALS) + 0.0).tolist())  # no negative zeros
            for op in CirqNoise(model).noisy(moments, qubits)
        ]
    except Exception:  # the user's code may raise anything for qubits or gates that it lacks
        return None
