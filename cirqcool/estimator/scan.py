"""Where to put a further line: the best match to the residuals of a fit."""

import dataclasses
from typing import NamedTuple

import numpy as np

from cirqcool.estimator import constants
from cirqcool.estimator.data import Data
from cirqcool.estimator.lines import Lines
from cirqcool.estimator.model import Model
from cirqcool.estimator.residues import Residues
from cirqcool.estimator.spectrum import fourier_sum
from cirqcool.estimator.state_space import Entry


class Peak(NamedTuple):
    """A line, and by how much it lowers χ² before any refit."""

    line: Lines
    gain: float


class _Candidate(NamedTuple):
    """The highest peak at one Trotter shift. `alignment` is the gain summed over all energies."""

    gain: float
    alignment: float
    energy: float
    shift: float
    match: np.ndarray


def highest_peak(
    model: Model, interval: tuple[float, float], fixed_shift: float | None = None
) -> Peak:
    """The line that best matches the residuals r, over an interval and all Trotter shifts.

    A line of unit weight gives the means u. Its match is u·W·r, a Fourier sum of the residuals,
    and its best weight is (u·W·r)/(u·W·u). Each entry of a matrix of series has its own match,
    which off the diagonal may have any phase.

    A wrong shift can lay one level at the first step onto another at the second, and so match as
    well as the right one. Among peaks of like height we therefore take the shift that aligns the
    steps' whole spectra best. With `fixed_shift`, only that one is tried.
    """
    data = model.data
    low, high = np.subtract(interval, data.offset)
    pitch = min(
        constants.SCAN_PITCH / data.duration(model.damping), (high - low) / constants.SCAN_ENERGIES
    )
    energies = np.arange(low, high, pitch)
    envelope = data.envelope(model.damping)
    terms = data.precision * envelope * (data.y - model.prediction) * data.part.conj()
    mean_square = np.where(data.t > 0, 0.5, 1)  # of a cosine
    norms = np.bincount(data.entry, data.precision * envelope**2 * mean_square) + 1e-300
    sums = []
    for series, own in zip(data.series, data.split(terms), strict=True):
        values = fourier_sum(series, own, energies)
        if series.record.meaning.bra != series.record.meaning.ket:
            values = values + 1j * fourier_sum(series, -1j * own, energies)
        sums.append(values)
    errors = [data.settings.step_error(s.record.meaning.step).energy for s in data.series]
    rows = [entry[0] for entry in data.split(data.entry)]
    diagonal = np.equal(*data.entries.T)[:, None]
    others = data.settings.step_error(data.step).others
    candidates = []
    shifts = _shifts(errors, pitch, others) if data.extrapolating else [0.0]
    for shift in shifts if fixed_shift is None else [fixed_shift]:
        matches = np.zeros((len(norms), len(energies)), dtype=np.result_type(*sums))
        for row, error, values in zip(rows, errors, sums, strict=True):
            matches[row] += np.interp(energies + shift * error, energies, values, left=0, right=0)
        gains = (1 / norms) @ (abs(matches) * np.where(diagonal, matches.real, abs(matches)))
        best = np.argmax(gains)
        alignment = gains.clip(min=0).sum()
        candidates.append(
            _Candidate(gains[best], alignment, energies[best], shift, matches[:, best].copy())
        )
    highest = max(candidate.gain for candidate in candidates)
    least = min(highest, constants.RIVAL_PEAK * highest)  # a gain can be negative
    rivals = [candidate for candidate in candidates if candidate.gain >= least]
    gain, _, energy, shift, match = max(rivals, key=lambda candidate: candidate.alignment)
    line = Lines.of(weight=[match[0].real / norms[0]], energy=[energy], shift=[shift])
    return Peak(line if len(data.space) == 1 else _directed(line, data, match, norms), gain)


def _directed(line: Lines, data: Data, match: np.ndarray, norms: np.ndarray) -> Lines:
    """A line with the direction and weight that best explain its match in each entry.

    The entries' best amplitudes form a residue. Each block offers its leading eigenvector there.
    """
    space, (bras, kets) = data.space, data.entries.T
    residue = np.zeros((len(space), len(space)), dtype=complex)
    copies = [len(space.classes[entry]) for entry in map(Entry._make, data.entries.tolist())]
    residue[bras, kets] = copies * match / norms
    residue += residue.conj().T
    offers = []
    for block in space.blocks:
        direction = block @ np.linalg.eigh(block.conj().T @ residue @ block)[1][:, -1]
        loading = len(space) * direction[bras] * direction[kets].conj()
        height, norm = np.vdot(loading, match).real, abs(loading) ** 2 @ norms + 1e-300
        offers.append((height / norm**0.5, height / norm, direction, block))
    _, weight, direction, block = max(offers, key=lambda offer: offer[0])
    residues = Residues.along(direction, block, len(data.entries))
    return dataclasses.replace(line, weight=np.array([weight]), residues=residues)


def _shifts(errors: list[float], pitch: float, others: float) -> np.ndarray:
    """Trotter shifts b, so close that the steps' peaks move against each other by `pitch`."""
    largest = constants.SCAN_SHIFT * others
    count = min(int(largest * np.ptp(errors) / pitch), constants.SCAN_SHIFTS)
    return np.arange(-count, count + 1) * largest / max(count, 1)
