"""What is expected of the parameters that Trotter error and noise add to the lines.

Noise is taken as a small Lindblad term beside the Hamiltonian. At first order it damps each line.
Its off-diagonal elements, of up to `COUPLING` times the damping, mix the lines.
"""

import numpy as np

from cirqcool.estimator import constants
from cirqcool.estimator.data import Data
from cirqcool.estimator.lines import Lines

_TIGHTEST = 1e-9  # a width of zero would divide by zero


def leakage(data: Data, lines: Lines, damping: float) -> float:
    """The amplitude that noise typically gives a line that is no level.

    It is a share of a_max·(γ/Δ + (1 − G(0))/2). The first term is from errors in the steps, for
    a damping γ and a typical distance Δ between levels. The second is from errors outside the
    steps, which show in the signal G at time zero.
    """
    if not data.settings.noisy:
        return 0.0
    strongest = lines.weight.max(initial=0)
    in_steps = min(abs(damping) / data.settings.scale, 1.0)
    outside_steps = max(1 - data.start, 0.0) / 2
    share = constants.LEAKAGE_VERIFIED if data.verified else constants.LEAKAGE_UNVERIFIED
    return share * strongest * (in_steps + outside_steps)


def mixing(lines: Lines, damping: float) -> np.ndarray:
    """The amplitude with which noise mixes line j into line k, by first-order perturbation theory:

    m_jk = COUPLING·γ / √((E_j − E_k)² + γ²), and m_jj = 0.
    """
    damping = abs(damping) + 1e-150
    distances = lines.energy[:, None] - lines.energy
    amplitudes = constants.COUPLING * damping / np.hypot(distances, damping)
    return amplitudes * (1 - np.eye(len(lines)))


def shift_scales(data: Data, lines: Lines) -> np.ndarray:
    """Each line's expected Trotter shift, in units of the estimate for the lowest level."""
    return by_rank(lines, lowest=1.0, other=data.settings.step_error(data.step).others)


def by_rank(lines: Lines, *, lowest: float, other: float) -> np.ndarray:
    """A value for each line. The lowest level is taken to be the lowest line that is not faint."""
    scales = np.full(len(lines), other)
    strong = lines.weight >= constants.LOWEST_LEVEL_WEIGHT * lines.weight.max(initial=0)
    if strong.any():
        scales[np.where(strong, lines.energy, np.inf).argmin()] = lowest
    return scales


def prior_widths(data: Data, lines: Lines, damping: float) -> Lines:
    """The width of the prior on each parameter of each line.

    Mixing adds m_jk·√(a_j·a_k) to the amplitude a_j, with an unknown phase. So the prior on its
    imaginary part has the variance a_j·Σ_k m_jk²·a_k, and that of the leakage.
    """
    weights, ones = abs(lines.weight), np.ones(len(lines))
    mixed_in = weights * (mixing(lines, damping) ** 2 @ weights)
    return Lines(
        weight=constants.WEIGHT_PRIOR * ones,
        energy=np.inf * ones,
        shift=constants.SHIFT_PRIOR * shift_scales(data, lines),
        bend=constants.BEND_PRIOR * shift_scales(data, lines),
        drift=_drift_widths(data, weights),
        phase=np.sqrt(mixed_in + leakage(data, lines, damping) ** 2) + _TIGHTEST,
        decay=(constants.DECAY_PRIOR * abs(damping) + _TIGHTEST) * ones,
    )


def _drift_widths(data: Data, weights: np.ndarray) -> np.ndarray:
    """The prior on α, the relative change of each weight with the step.

    A step adds about the same amplitude to every level, so α grows as 1/√a for a weight a. That
    matters under noise, where steps are long: near an eigenstate, they make most of the weak lines.
    """
    if not data.settings.noisy:
        return np.full(len(weights), constants.DRIFT_PRIOR)
    relative = weights / max(weights.max(initial=0), _TIGHTEST)
    return constants.NOISY_DRIFT_PRIOR / np.sqrt(relative.clip(min=constants.FAINTEST_DRIFTING))


def slack_widths(data: Data, lines: Lines, damping: float) -> tuple[np.ndarray, np.ndarray]:
    """For several states, the priors on what the step and noise add to each line in each entry.

    They are those of a single state's amplitude. A weight is a mean over all m states, so in a
    sector of k of them the entries are m/k times as large.
    """
    size = np.array([len(data.space) / data.space.sector_size(bra) for bra, _ in data.entries])
    trotter = constants.SLACK_PRIOR * abs(lines.weight) + _TIGHTEST
    return np.outer(trotter, size), np.outer(prior_widths(data, lines, damping).phase, size)


def loss_widths(data: Data, damping: float) -> np.ndarray:
    """For several states, the prior on the signal that each entry loses beyond the first state's.

    Its further gates are taken to cost what those of a step do.
    """
    meanings = [series.record.meaning for series in data.series]
    surplus = {(meaning.bra, meaning.ket): meaning.surplus for meaning in meanings}
    in_steps = np.array([surplus[bra, ket] for bra, ket in data.entries])
    share = constants.LOSS_PRIOR_VERIFIED if data.verified else constants.LOSS_PRIOR
    lost = -np.log(np.clip(data.start, _TIGHTEST, 1))
    return np.hypot(damping * data.step * in_steps, share * lost) + _TIGHTEST
