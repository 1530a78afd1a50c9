"""A set of initial states that grows while each new state adds something."""

from collections.abc import Callable, Sequence

import numpy as np
import pytenet

from cirqcool.problems.problem import Bits
from cirqcool.problems.symmetries import Symmetry
from cirqcool.states import constants
from cirqcool.states.candidates import Candidate
from cirqcool.states.sector import Sectors


class Selection:
    """The states to be used together, the best first.

    Attributes:
        chosen: the states.
        labels: the sector of each.
        partners: how many of them are images of the first under a symmetry.
    """

    def __init__(
        self,
        best: Candidate,
        sectors: Sectors,
        most: int,
        most_in_sector: int,
        affordable: Callable[[Candidate], bool],
    ) -> None:
        """`affordable` says whether the series between a state and the best is worth its gates."""
        self._sectors, self._most, self._most_in_sector = sectors, most, most_in_sector
        self._affordable = affordable
        self.chosen = [best]
        self.labels = [sectors.label(best.leading_bits)]
        self.partners = 0

    def has_room(self, bits: Bits) -> bool:
        """Whether a state in the sector of these bits could still be added."""
        in_sector = self.labels.count(self._sectors.label(bits))
        return len(self.chosen) < self._most and in_sector < self._most_in_sector

    def mirrors(self, bits: Bits, generators: Sequence[Symmetry]) -> bool:
        """Whether a symmetry takes these bits from their sector into that of the best state. The
        two sectors then have the same levels."""
        own, best = self._sectors.label(bits), self.labels[0]
        images = [self._sectors.label(symmetry.on_bits(bits)) for symmetry in generators]
        return own != best and best in images

    def add(self, candidate: Candidate) -> bool:
        """Add a state if there is room and it is new and affordable. Say whether it was added."""
        bits = candidate.leading_bits
        if not (self.has_room(bits) and self._is_new(candidate)):
            return False
        label = self._sectors.label(bits)
        if label == self.labels[0] and not self._affordable(candidate):
            return False
        self.chosen.append(candidate)
        self.labels.append(label)
        return True

    def add_partners(self, generators: Sequence[Symmetry], *, up_to: int, anywhere: bool) -> None:
        """Add images of the best state, and images of those, until there are `up_to` states.

        Unless they may lie `anywhere`, they must lie in its sector.
        """
        family = self.chosen[:1]
        for member in family:
            for symmetry in generators:
                if len(self.chosen) >= up_to:
                    return
                if (partner := member.image(symmetry)) is None:
                    continue
                stays = self._sectors.label(partner.leading_bits) == self.labels[0]
                if (stays or anywhere) and self.add(partner):
                    family.append(partner)
                    self.partners += 1

    def _is_new(self, candidate: Candidate) -> bool:
        """Whether enough of a state lies outside the span of the others.

        That weight is the ratio of the determinants of the overlaps with the state and without it.
        """
        states = [member.state for member in (*self.chosen, candidate)]
        overlaps = np.array([[pytenet.mps_vdot(bra, ket) for ket in states] for bra in states])
        outside = np.linalg.det(overlaps) / np.linalg.det(overlaps[:-1, :-1])
        return outside.real >= constants.LEAST_NEW_WEIGHT
