"""Basis states that a symmetry of H relates have the same series, so one of them is enough.

A trace does not change when its observable is averaged over the symmetries. That average has the
same value in all states of an orbit, and so Tr(O·ρ) is a sum over orbits.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cirqcool.problems.operator import CANCELLATION
from cirqcool.problems.problem import Paulis, PauliString
from cirqcool.problems.symmetries import Symmetry

#: Generators that would make the group larger than this are left out, as each element is listed.
_LARGEST_GROUP = 512

#: How a symmetry acts on bits: where each site goes, and which sites are then flipped.
_Action = tuple[tuple[int, ...], tuple[int, ...]]


@dataclass(frozen=True)
class Group:
    """Symmetries of H, as `generators` and as the `actions` of all their products on bits."""

    generators: tuple[Symmetry, ...]
    actions: tuple[_Action, ...]

    @staticmethod
    def of(candidates: Sequence[Symmetry], n_qubits: int) -> "Group":
        """The group of as many of the candidates as can be listed."""
        group = Group((), ((tuple(range(n_qubits)), (0,) * n_qubits),))
        for candidate in candidates:
            generators = (*group.generators, candidate)
            if actions := _closure(generators, group.actions):
                group = Group(generators, actions)
        return group

    def representatives(self, bits: np.ndarray) -> np.ndarray:
        """For each row of bits, the least integer in its orbit. Qubit q is bit q."""
        values = 1 << np.arange(bits.shape[1])
        least = bits @ values
        for sites, flips in self.actions:
            least = np.minimum(least, (bits @ values[list(sites)]) ^ (values @ flips))
        return least

    def averaged(self, observable: Paulis) -> Paulis:
        """The mean of g·O·g† over the group."""
        total: dict[PauliString, float] = defaultdict(float)
        for string, value in observable.items():
            images = self._images(string)
            for image, sign in images.items():
                total[image] += value * sign / len(images)
        rounding = CANCELLATION * max(map(abs, observable.values()), default=0)
        return {string: value for string, value in total.items() if abs(value) > rounding}

    def _images(self, string: PauliString) -> dict[PauliString, int]:
        """A string's orbit with signs, or nothing if it holds the string's own negative."""
        signs, waiting = {string: 1}, [string]
        for known in waiting:
            for symmetry in self.generators:
                image = tuple(sorted((symmetry.sites[q], letter) for q, letter in known))
                letters = dict(symmetry.pauli)
                clashes = sum(letters.get(q, letter) != letter for q, letter in image)
                sign = signs[known] * (-1) ** clashes
                if image not in signs:
                    signs[image] = sign
                    waiting.append(image)
                elif signs[image] != sign:
                    return {}
        return signs


def _closure(generators: Sequence[Symmetry], start: Sequence[_Action]) -> tuple[_Action, ...]:
    """All products of the generators with these actions, or nothing if they are too many."""
    found, seen = list(start), set(start)
    for sites, flips in found:
        for symmetry in generators:
            product = (tuple(symmetry.sites[site] for site in sites), symmetry.on_bits(flips))
            if product not in seen:
                found.append(product)
                seen.add(product)
        if len(found) > _LARGEST_GROUP:
            return ()
    return tuple(found)
