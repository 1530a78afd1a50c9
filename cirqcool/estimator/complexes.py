"""Complex numbers as a stage stores them."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Complexes:
    """Complex numbers in a form that JSON can hold."""

    real: list[float]
    imaginary: list[float]

    @staticmethod
    def from_array(values: np.ndarray) -> "Complexes":
        return Complexes(values.real.tolist(), values.imag.tolist())

    @property
    def array(self) -> np.ndarray:
        return np.array(self.real) + 1j * np.array(self.imaginary)
