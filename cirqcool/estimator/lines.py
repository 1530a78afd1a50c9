"""The lines of a fit: the damped exponentials of which some are levels."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from cirqcool.estimator.residues import Residues

LineParameter = Literal["weight", "energy", "shift", "bend", "drift", "phase", "decay"]

TROTTER_PARAMETERS: tuple[LineParameter, ...] = ("shift", "bend", "drift")
NOISE_PARAMETERS: tuple[LineParameter, ...] = ("phase", "decay")


@dataclass(frozen=True, eq=False)
class Lines:
    """An array for each parameter, with an entry for each line. See `SignalModel`.

    Attributes:
        weight: a, the line's signal at time zero.
        energy: E at a step of zero, relative to the offset that the circuits leave out.
        shift: b, the Trotter shift of E in units of its estimate.
        bend: c, the next order of that shift, likewise.
        drift: α, the relative change of a with the step, in units of the state's Trotter error.
        phase: β, the imaginary part that noise gives a.
        decay: δ, how much faster than the others the line decays.
        residues: with several initial states, how the lines are spread over them.
    """

    weight: np.ndarray
    energy: np.ndarray
    shift: np.ndarray
    bend: np.ndarray
    drift: np.ndarray
    phase: np.ndarray
    decay: np.ndarray
    residues: Residues | None = None

    @staticmethod
    def of(**given: Sequence[float] | np.ndarray) -> "Lines":
        """Lines with these parameters, and zero for the others. With none given, no lines."""
        count = max(map(len, given.values()), default=0)
        arrays = {name: np.array(given.get(name, np.zeros(count)), dtype=float) for name in _NAMES}
        return Lines(**arrays, residues=None)

    def __len__(self) -> int:
        return len(self.weight)

    def __add__(self, more: "Lines") -> "Lines":
        arrays = {name: np.append(getattr(self, name), getattr(more, name)) for name in _NAMES}
        if self.residues is None or more.residues is None:  # one state, or no lines so far
            return Lines(**arrays, residues=more.residues)
        return Lines(**arrays, residues=self.residues + more.residues)

    def __getitem__(self, chosen: Sequence[int] | np.ndarray) -> "Lines":
        residues = None if self.residues is None else self.residues[chosen]
        return Lines(**{name: getattr(self, name)[chosen] for name in _NAMES}, residues=residues)

    def without(self, line: int) -> "Lines":
        return self[np.arange(len(self)) != line]

    def split(self, line: int, distance: float) -> "Lines":
        """With one line as two halves, each `distance` from where it was. The upper is last."""
        lines, halves = self + self[[line]], [line, -1]
        lines.weight[halves] /= 2
        lines.energy[halves] += [-distance, distance]
        return lines

    def relaxed(self) -> "Lines":
        """Without what the step and noise add to the lines' amplitudes and rates of decay."""
        zeros = np.zeros(len(self))
        residues = None if self.residues is None else self.residues.relaxed()
        return dataclasses.replace(self, drift=zeros, phase=zeros, decay=zeros, residues=residues)

    def packed(self, names: Sequence[LineParameter]) -> np.ndarray:
        """The named parameters as one vector, line after line."""
        return np.column_stack([getattr(self, name) for name in names]).ravel()

    def unpacked(self, names: Sequence[LineParameter], vector: np.ndarray) -> "Lines":
        """With the named parameters taken from a vector that is laid out like `packed`."""
        columns = vector.reshape(len(self), len(names)).T
        changes: dict[str, Any] = dict(zip(names, columns, strict=True))
        return dataclasses.replace(self, **changes)


_NAMES = [field.name for field in dataclasses.fields(Lines) if field.name != "residues"]
