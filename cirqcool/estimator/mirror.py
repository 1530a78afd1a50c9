"""A resonance between a line and its mirror image, which verification does not catch.

With a reference state r, the signal is the coherence |ψ⟩⟨r|, which turns at the energy E measured
from r. If ψ and r differ in only a qubit or two, one error can exchange them. That gives |r⟩⟨ψ|,
which turns at −E, and a second error brings it back. Errors recur with every step s, so the two are
in resonance where 2E·s is a multiple of 2π. At a distance d from that, the line moves by about

    MIRROR_SHIFT·γ · γ²/(d² + γ²),

for the damping γ at that step.
"""

import numpy as np

from cirqcool.estimator import constants
from cirqcool.estimator.model import Model


def mirror_shift(energy: float, step: float, damping: float) -> float:
    """That shift, for a line that lies at this energy in the series of this step."""
    distance = np.angle(np.exp(2j * energy * step)) / step
    return float(constants.MIRROR_SHIFT * damping**3 / (distance**2 + damping**2 + 1e-300))


def fitted_mirror_shift(model: Model, line: int) -> float:
    """How far the resonance may move a fitted energy. Each step's shift is independent, and counts
    as much as the energy follows the line's place in that step's series."""
    data = model.data
    if not data.settings.near_reference:
        return 0.0
    by_mean = model.response.by_mean[model.index(line, "energy")]
    by_place = by_mean * data.seen(-1j * data.t * model.amplitudes[line])
    weights: dict[float, float] = {}
    for series, own in zip(data.series, data.split(by_place), strict=True):
        step = series.record.meaning.step
        weights[step] = weights.get(step, 0.0) + own.sum()
    shifts = []
    for step, weight in weights.items():
        damping = abs(model.damping) * data.settings.noise_ratio(step, data.step)
        shifts.append(weight * mirror_shift(model.energies_at(step)[line], step, damping))
    return float(np.linalg.norm(shifts))
