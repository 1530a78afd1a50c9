"""The measurement at the end of a family's circuits: from amplitudes to outcomes."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from cirqcool import gates
from cirqcool.backends.noise import channels
from cirqcool.backends.noise.sources import PULSE, READ, Layer, Noise
from cirqcool.backends.simulator import constants
from cirqcool.family import Family

#: The effects (1 + Z)/2 and (1 − Z)/2 of reading 0 and 1, as coefficients of I, X, Y and Z.
_BIT_EFFECTS = np.array([[1, 0, 0, 1], [1, 0, 0, -1]]) / 2
_NO_NOISE = Noise(())


@dataclass(frozen=True, eq=False)
class Ending:
    """The measurement, with its noise, as effects on the state that the first tail leaves.

    An effect is the operator E whose mean is the chance of an outcome, as Pauli coefficients.

    Attributes:
        measured: an array (tails, measured qubits, 2 bits, 4).
        verified: the effect of reading 0, for each verified qubit.
    """

    measured: np.ndarray
    verified: np.ndarray

    @staticmethod
    def of(family: Family, noise: Noise) -> Ending:
        """The ending under some noise, which acts on the last pulses and on the reading."""
        everywhere = tuple((q,) for q in range(len(family.qubits)))
        read = tuple((q,) for q in family.measured + family.verified)
        pulse = noise.after(Layer(family.qubits, PULSE, everywhere), family.ancilla)
        error = noise.after(Layer(family.qubits, READ, read), family.ancilla)
        effects = np.array([_BIT_EFFECTS @ error[site] @ pulse[site] for site in read])
        last = np.array([tail.singles[-1, list(family.measured)] for tail in family.tails])
        turns = channels.of_unitary(last @ last[0].conj().swapaxes(1, 2))
        width = len(family.measured)
        return Ending(effects[:width] @ turns, effects[width:, 0])

    @staticmethod
    def noiseless(family: Family) -> Ending:
        """The ending of an ideal measurement."""
        return Ending.of(family, _NO_NOISE)

    @property
    def outcomes(self) -> int:
        """The number of outcomes that pass verification."""
        _, qubits, _, _ = self.measured.shape
        return 2**qubits

    def probabilities(self, amplitudes: np.ndarray) -> np.ndarray:
        """From states (…, d, rest), with the measured qubits along d, to an array (…, tails, d)."""
        *_, outcomes, rest = amplitudes.shape
        if rest > constants.WIDE_READING * outcomes:
            # Only the measured qubits' density matrix counts, and its square root is smaller.
            weights, states = np.linalg.eigh(amplitudes @ amplitudes.conj().swapaxes(-1, -2))
            amplitudes = states * np.sqrt(weights.clip(min=0))[..., None, :]
        columns = np.moveaxis(amplitudes, -2, 0)
        flat = columns.reshape(len(columns), -1)
        tables = []
        for basis, confusion in self.readings:
            parts = (basis.astype(flat.dtype) @ flat).view(flat.real.dtype)
            parts = parts.reshape(*columns.shape[:-1], -1)
            tables.append(np.einsum("d...r,d...r->...d", parts, parts) @ confusion.T)
        return np.stack(tables, axis=-2)

    @functools.cached_property
    def readings(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """Each tail as a change of basis, and the chance of each outcome in each basis state.

        A qubit's two effects sum to the identity, so one basis makes both diagonal.
        """
        chances, vectors = np.linalg.eigh(channels.to_matrix(self.measured[:, :, 0]))
        bases = vectors.conj().swapaxes(-1, -2)
        confusions = np.stack([chances, 1 - chances], axis=-2)
        return [
            (functools.reduce(gates.kron, basis), functools.reduce(gates.kron, confusion))
            for basis, confusion in zip(bases, confusions, strict=True)
        ]


def with_rejections(family: Family, table: np.ndarray, decimals: int | None = None) -> np.ndarray:
    """Complete the probabilities with those of failed verification, and clear away rounding."""
    table = table.astype(float)
    if decimals is not None:
        table = table.round(decimals)
    if family.verified:
        table = np.column_stack([table, 1 - table.sum(axis=1)])
    table = table.clip(min=0)
    return table / table.sum(axis=1, keepdims=True)
