"""The error bar of a level's energy. Its parts add in quadrature:

- shots: the fitted E is linear in the means, δE = Σ w·δy, so it has the scatter of that sum.
- trotter: with one step, the estimate of the shift and its next order (`single_step_shifts`). With
  several, what the fit leaves of the priors on the Trotter parameters, and all of the shift of a
  line on which the steps disagree. Rounding sets a floor, and so does a compressed factorisation of
  the Hamiltonian.
- noise: what the fit leaves of the priors on the lines' phases and decay rates, and the shifts
  that no fit can see, from stochastic and from coherent errors.
- tau: how far levels that the fit did not separate may have moved the line. `blur` adds that.

`analysis.estimate` leads from the counts to `Level.error`, which is the total of the last budget:

1. `signals.signal` turns each histogram into means y, and `Data.of` gives them their precisions.
2. `search.find_lines` fits the lines. `Model.response` says how E moves with each mean, which is
   w, and with each prior.
3. `level_budget` makes the first three parts, and `blur.with_blur` adds tau. Under noise it also
   adds `faint_lines.faint_shift` to the shots' part.
4. `sum_rules` may move the level and remake those three parts, with what is known exactly of the
   state. By default that is tried only under noise. With the estimator "peaks", `peak_levels`
   remakes the budget instead, and only that gives a level the part `cutoff`.
5. With several initial states, `multiplets` merges the lines of a degenerate level, and makes the
   budget of their mean.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from cirqcool.estimator import constants, priors
from cirqcool.estimator.estimates import Budget
from cirqcool.estimator.lines import NOISE_PARAMETERS, TROTTER_PARAMETERS, LineParameter
from cirqcool.estimator.mirror import fitted_mirror_shift
from cirqcool.estimator.model import Model


def level_budget(model: Model, line: int) -> Budget:
    """The error of a line's energy, if the line is a single level."""
    return energy_budget(model, {line: 1.0})


def energy_budget(
    model: Model, factors: Mapping[int, float], of_weights: Sequence[float] = ()
) -> Budget:
    """The error of Σ factors[k]·E_k over some lines k, such as a level or a gap.

    Args:
        model: the fit.
        factors: by the index of the line.
        of_weights: factors for the weights of all lines, if the sum has those too, as it does
            after the sum rules.
    """
    data, response = model.data, model.response
    rows, c = [model.index(line, "energy") for line in factors], np.array(list(factors.values()))
    rows += [model.index(line, "weight") for line in range(len(of_weights))]
    gradient = np.append(c, of_weights)
    scatter = model.scatter(gradient @ response.by_mean[rows])
    by_prior = gradient @ response.by_prior[rows]
    trotter_slack, noise_slack = model.slack_columns()
    shift = np.linalg.norm(by_prior[_columns(model, TROTTER_PARAMETERS) + trotter_slack])
    if not data.several_steps:
        correlation = _shift_correlation(model, list(factors))
        sizes = c * single_step_shifts(model)[list(factors)]
        shift = np.hypot(shift, np.sqrt(sizes @ correlation @ sizes))
    doubts = c * [_doubt(model, line) for line in factors]
    from_fit = abs(c) @ _fit_shifts(model)[list(factors)]
    trotter = math.hypot(shift, *doubts, from_fit, constants.ROUNDING / data.step)
    from_priors = np.linalg.norm(by_prior[_columns(model, NOISE_PARAMETERS) + noise_slack])
    unseen = c * [unseen_shift(model, line) for line in factors]
    # Unseen shifts add up in a mean over lines, and are not trusted to cancel in a difference.
    noise = math.hypot(from_priors, unseen[c > 0].sum(), unseen[c < 0].sum())
    if data.series[0].record.counts.exact and len(data.series[0].shots) == 1:
        # Expected counts in a single batch (a row of `shots`) have no noise from shots or from
        # trajectories. What scatter there is comes from levels that the fit left out.
        return Budget(tau=scatter, trotter=trotter, noise=noise)
    return Budget(shots=scatter, trotter=trotter, noise=noise)


def single_step_shifts(model: Model) -> np.ndarray:
    """The expected Trotter shift of each line at the finest step: ε·√(scale² + κ²).

    The next order ε·κ rules where the leading one nearly cancels, as in a frustrated chain.
    """
    error = model.data.settings.step_error(model.data.step)
    return error.energy * np.hypot(priors.shift_scales(model.data, model.lines), error.curvature)


def unseen_shift(model: Model, line: int) -> float:
    """How far stochastic and coherent errors may move a line, in ways that no fit can see."""
    stochastic = _noise_shift(model, line), fitted_mirror_shift(model, line)
    return math.hypot(*stochastic, model.data.settings.coherent_shift)


def weight_error(model: Model, lines: Sequence[int]) -> float:
    """The error of the summed weight of some lines: from shots, priors and `weight_biases`."""
    gradient = np.zeros(len(model.response.by_mean))
    gradient[[model.index(line, "weight") for line in lines]] = 1
    biases = weight_biases(model, extrapolated=model.data.extrapolating)[list(lines)]
    return math.hypot(model.error_of(gradient), *biases)


def weight_biases(model: Model, *, extrapolated: bool = False) -> np.ndarray:
    """How far each fitted weight may be from the state's.

    Noise adds as much to it as to its imaginary part. The step and coherent errors turn the state
    by an angle θ, which changes a weight a by up to 2θ·√a. Half of that bound is taken as one σ.

    Args:
        model: the fit.
        extrapolated: whether to leave out the step's part, as the fit's own error holds it.
    """
    data, settings = model.data, model.data.settings
    from_step = 0.0 if extrapolated else settings.step_error(data.step).state
    angle = math.hypot(from_step, settings.coherent_shift / settings.scale)
    from_noise = priors.prior_widths(data, model.lines, model.damping).phase
    return np.hypot(from_noise, angle * np.sqrt(abs(model.lines.weight)))


def _doubt(model: Model, line: int) -> float:
    """The error of an extrapolation that the steps contradict. All of the shift that it removed
    may be false, and the true one is then still there."""
    if line not in model.strained:
        return 0.0
    data = model.data
    removed = model.energies_at(data.step)[line] - model.lines.energy[line]
    error = data.settings.step_error(data.step)
    return math.hypot(removed, error.energy * error.others)


def _fit_shifts(model: Model) -> np.ndarray:
    """How far a fit of the Hamiltonian may have moved each line, whatever the step."""
    lowest, other = model.data.settings.lowest_fit_shift, model.data.settings.other_fit_shift
    return priors.by_rank(model.lines, lowest=lowest, other=other)


def _columns(model: Model, parameters: Sequence[LineParameter]) -> list[int]:
    """Where these parameters of all lines stand, as far as they are fitted."""
    return [
        model.index(line, parameter)
        for line in range(len(model.lines))
        for parameter in parameters
        if parameter in model.free
    ]


def _shift_correlation(model: Model, lines: list[int]) -> np.ndarray:
    """How alike the Trotter shifts of some lines are.

    A shift is the level's expectation of a sum of commutators, which mostly follows the energy. So
    for levels d apart the correlation is c + (1 − c − o²)·exp(−d²/2ℓ²). Here c is common to all,
    and o is each level's own share, which is larger between eigenstates of unlike directions.
    """
    low, high = model.data.settings.search
    energies, u = model.lines.energy[lines], model.directions[lines]
    distances = (energies[:, None] - energies) / (constants.SHIFT_CORRELATION_WIDTH * (high - low))
    likeness = abs(u.conj() @ u.T) ** 2
    own = likeness * constants.OWN_SHIFT**2 + (1 - likeness) * constants.OWN_SHIFT_UNLIKE**2
    near = (1 - constants.COMMON_SHIFT - own) * np.exp(-(distances**2) / 2)
    correlation = constants.COMMON_SHIFT + near
    np.fill_diagonal(correlation, 1.0)
    return correlation


def _noise_shift(model: Model, line: int) -> float:
    """How far stochastic noise may move a line j.

    Each cause is a share of the damping γ. The lines k have the weights a_k, count with
    s_k = min(a_k/a_j, 1), and mix into j with the amplitudes m_jk of `priors.mixing`:

    - Lines that noise mixes push each other apart at second order, by COUPLING·√(Σ s_k·m_jk²).
    - So do the levels that were not seen, at the typical distance Δ = spread/√(1 − a_j), by
      COUPLING²·γ/√(Δ² + γ²). This matters once the damping nears the distances between levels.
    - Coherences that the signal does not show can be in resonance with the line.
    - Without verification, a flip of the ancilla conjugates the signal. That couples the line to
      the mirror images −E_k, in proportion to √(Σ s_k·γ²/((E_j + E_k)² + γ²)).

    The last two are summed, and add in quadrature to the first two. A poor fit raises the result
    by the root of `Model.inflation_of`.
    """
    data, lines = model.data, model.lines
    if not data.settings.noisy:
        return 0.0
    damping = abs(model.damping) + 1e-150
    shares = np.minimum(abs(lines.weight / lines.weight[line]), 1)
    mixing = priors.mixing(lines, model.damping)[line]
    repulsion = constants.COUPLING * np.sqrt(mixing**2 @ shares)
    nearness = damping * abs(1 - lines.weight[line] / max(data.start, 1e-12)) ** 0.5  # γ·spread/Δ
    from_rest = constants.COUPLING**2 * nearness / math.hypot(data.settings.scale, nearness)
    if data.verified:
        unseen = constants.UNSEEN_SHIFT_VERIFIED
    else:
        mirrored = shares @ (damping**2 / ((lines.energy + lines.energy[line]) ** 2 + damping**2))
        flipping = constants.COUPLING
        if not data.settings.busy_ancilla:
            flipping /= constants.IDLE_ANCILLA
        unseen = constants.UNSEEN_SHIFT_UNVERIFIED + flipping * np.sqrt(mirrored)
    inflation = model.inflation_of(model.response.by_mean[model.index(line, "energy")])
    return damping * math.hypot(repulsion, from_rest, unseen) * inflation**0.5
