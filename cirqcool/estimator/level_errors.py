"""The error bar of a level's energy. Its parts add in quadrature:

- shots: the fitted E is linear in the means, δE = Σ w·δy, so it has the scatter of that sum.
- trotter: with one step, the estimate ε of the shift. With several, what the fit leaves of the
  priors on the Trotter parameters.
- noise: what the fit leaves of the priors on the lines' phases and decay rates, and the shifts
  that no fit can see.
- tau: how far levels that the fit did not separate may have moved the line. `blur` adds that.
"""

import math
from collections.abc import Sequence

import numpy as np

from cirqcool.estimator import constants, priors
from cirqcool.estimator.lines import NOISE_PARAMETERS, TROTTER_PARAMETERS, LineParameter
from cirqcool.estimator.model import Model
from cirqcool.estimator.results import Budget


def level_budget(model: Model, line: int) -> Budget:
    """The error of a line's energy, if the line is a single level."""
    data = model.data
    scatter = model.scatter(model.response.by_mean[model.index(line, "energy")])
    if data.several_steps:
        shift = _from_priors(model, line, TROTTER_PARAMETERS)
    else:
        shift = data.settings.step_error(data.step).energy
    trotter = float(np.hypot(shift, constants.ROUNDING / data.step))
    noise = float(np.hypot(_from_priors(model, line, NOISE_PARAMETERS), _noise_shift(model, line)))
    if data.series[0].record.counts.exact and len(data.series[0].shots) == 1:
        # With no shot noise, what scatter there is comes from levels that the fit left out.
        return Budget(tau=scatter, trotter=trotter, noise=noise)
    return Budget(shots=scatter, trotter=trotter, noise=noise)


def _from_priors(model: Model, line: int, parameters: Sequence[LineParameter]) -> float:
    """How far the energy is off if these parameters of all lines are drawn from their priors."""
    columns = [
        model.index(other, parameter)
        for other in range(len(model.lines))
        for parameter in parameters
        if parameter in model.free
    ]
    return float(np.linalg.norm(model.response.by_prior[model.index(line, "energy"), columns]))


def _noise_shift(model: Model, line: int) -> float:
    """How far stochastic noise may move a line j, in ways that the fit cannot see.

    Each cause is a share of the damping γ, with the lines k weighted by s_k = min(a_k/a_j, 1):

    - Lines that noise mixes push each other apart at second order, by COUPLING·√(Σ s_k·m_jk²).
    - Coherences that the signal does not show can be in resonance with the line.
    - Without verification, a flip of the ancilla conjugates the signal. That couples the line to
      the mirror images −E_k, in proportion to √(Σ s_k·γ²/((E_j + E_k)² + γ²)).
    """
    data, lines = model.data, model.lines
    if not data.settings.noisy:
        return 0.0
    damping = abs(model.damping) + 1e-150
    shares = np.minimum(abs(lines.weight) / lines.weight[line], 1)
    mixing = priors.mixing(lines, model.damping)[line]
    repulsion = constants.COUPLING * np.sqrt(mixing**2 @ shares)
    if data.verified:
        unseen = constants.UNSEEN_SHIFT_VERIFIED
    else:
        mirrored = shares @ (damping**2 / ((lines.energy + lines.energy[line]) ** 2 + damping**2))
        flipping = constants.COUPLING
        if not data.settings.busy_ancilla:
            flipping /= constants.IDLE_ANCILLA
        unseen = constants.UNSEEN_SHIFT_UNVERIFIED + flipping * np.sqrt(mirrored)
    return damping * math.hypot(repulsion, unseen) * model.inflation**0.5
