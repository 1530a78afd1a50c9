"""Sets of basis states on any number of qubits."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

_WORD = 64


class Located(NamedTuple):
    """The place in a basis of each of some states, which counts only where it was `found`."""

    places: np.ndarray
    found: np.ndarray


@dataclass(frozen=True, eq=False)
class Basis:
    """Distinct basis states, in a fixed order that allows binary search.

    Attributes:
        words: one row of 64-bit words for each state. Qubit q is bit q % 64 of word q // 64.
    """

    words: np.ndarray

    @staticmethod
    def of(words: np.ndarray) -> Basis:
        """The distinct states among some rows of words."""
        keys = np.sort(_keys(words))
        first = np.concatenate([np.ones(min(len(keys), 1), dtype=bool), keys[1:] != keys[:-1]])
        return Basis(keys[first].view(np.uint64).reshape(-1, words.shape[1]))

    @staticmethod
    def of_masks(masks: Iterable[int], qubits: int) -> Basis:
        """The states with these bits set, bit q for qubit q."""
        width = (qubits + _WORD - 1) // _WORD
        return Basis.of(np.array([_to_words(mask, width) for mask in masks]))

    def __len__(self) -> int:
        return len(self.words)

    def locate(self, words: np.ndarray) -> Located:
        """Where some states are."""
        wanted = _keys(words)
        places = np.minimum(np.searchsorted(self._keys, wanted), len(self) - 1)
        return Located(places, self._keys[places] == wanted)

    def includes(self, other: Basis) -> bool:
        """Whether all of another basis's states are here."""
        return bool(self.locate(other.words).found.all())

    def missing(self, words: np.ndarray) -> Basis:
        """Those of some states that are not here."""
        return Basis.of(words[~self.locate(words).found])

    def joined(self, new: Basis) -> Basis:
        """These states together with others, none of which is here already."""
        keys = np.insert(self._keys, np.searchsorted(self._keys, new._keys), new._keys)
        return Basis(keys.view(np.uint64).reshape(-1, self.words.shape[1]))

    def spell(self, qubits: Sequence[int]) -> np.ndarray:
        """The integer that some qubits spell in each state, the first the most significant."""
        number = np.zeros(len(self), dtype=np.uint64)
        for qubit in qubits:
            word, bit = divmod(qubit, _WORD)
            number = (number << 1) | ((self._columns[word] >> bit) & 1)
        return number.view(np.int64)

    def odd(self, mask: int) -> np.ndarray:
        """Whether each state has an odd number of ones among the qubits of a mask."""
        ones = np.zeros(len(self), dtype=np.uint8)
        for column, word in zip(self._columns, self.mask(mask), strict=True):
            if word:
                ones += np.bitwise_count(column & word)
        return (ones & 1).view(bool)

    def mask(self, mask: int) -> np.ndarray:
        """An integer mask as a row of words."""
        return _to_words(mask, self.words.shape[1])

    @functools.cached_property
    def _keys(self) -> np.ndarray:
        return _keys(self.words)

    @functools.cached_property
    def _columns(self) -> np.ndarray:
        return np.ascontiguousarray(self.words.T)


def _to_words(mask: int, width: int) -> np.ndarray:
    return np.frombuffer(mask.to_bytes(8 * width, "little"), dtype="<u8")


def mask_of(qubits: Iterable[int]) -> int:
    """The integer whose bit q is set for each of these qubits."""
    return sum(1 << int(qubit) for qubit in qubits)


def _keys(words: np.ndarray) -> np.ndarray:
    """One sortable value for each row: its only word, or else its bytes."""
    width = words.shape[1]
    return np.ascontiguousarray(words).view(np.uint64 if width == 1 else f"S{8 * width}")[:, 0]
