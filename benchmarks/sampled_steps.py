"""Dropping or sampling a molecule's small terms on Willow, beside keeping them all:
python -m benchmarks.sampled_steps [MOLECULE ...]

Terms are dropped as a run drops them. For sampling, the excitations F_j with the least ‖F_j·φ‖ on
the ground state φ are left out of the Pauli network. Each step then draws r of them with chances
p_j, and runs each for the time step/(r·p_j), after Günther and others (arXiv:2503.05647). The mean
over the draws is not unitary, so it damps the signal however quiet the processor is.
It needs PySCF.
"""

import dataclasses
import functools
import math
import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from benchmarks import equal_bias
from benchmarks.equal_bias import Layers, Level
from benchmarks.timing import print_table
from benchmarks.under_noise import CHEMICAL_ACCURACY
from cirqcool import compiler
from cirqcool.compiler.alternatives import Freedom, thinned_designs
from cirqcool.compiler.formula import flips, string_formula, summed
from cirqcool.compiler.native import lower
from cirqcool.compiler.network_sweep import network_sweep
from cirqcool.compiler.parallel_network import parallel_networks
from cirqcool.planning.constants import FIT_SHARE
from cirqcool.planning.run_setup import Setup
from cirqcool.problems.problem import Paulis

#: The parts of the excitations that are left out, and the draws in a step.
PARTS = (0.2, 0.35, 0.5, 0.7)
DRAWS = (1, 2, 4, 8)
#: The multiple of Willow's noise at which each molecule's Pauli network is about in reach.
SCALES = {"H₃⁺": 0.1, "LiH (2, 3)": 0.1, "H₄": 0.04, "H₂O (4, 4)": 0.1, "H₆": 0.002}


class Trial(NamedTuple):
    """So many excitations are left out, and so many drawn. The dampings, at the molecule's scale,
    are for the step of equal bias and for the step of the network that keeps all terms."""

    left_out: int
    draws: int
    at_equal_bias: float
    at_equal_step: float


def trials(
    setup: Setup, whole: compiler.Design, part: float, scale: float, whole_step: float
) -> Iterator[Trial]:
    """A trial for each number of draws."""
    matrix_of, coupling = equal_bias.in_sector(whole.problem), whole.coupling(ancilla=False)
    level, factors = Level(matrix_of(whole.formula.terms)), whole.formula.factors
    excitations = [factor for factor in factors if any(map(flips, factor))]
    excitations.sort(key=lambda factor: np.linalg.norm(matrix_of(factor) @ level.state))
    small = excitations[: math.ceil(part * len(excitations))]
    kept = string_formula(summed(factor for factor in factors if factor not in small))
    network = min(parallel_networks(kept, coupling), key=lambda network: network.depth(1))
    design = dataclasses.replace(whole, formula=network.formula, routed=network.sweep(1))
    family = compiler.energy_test(design, whole_step, setup.protection()).family

    def loss_of(factor: Paulis) -> float:
        sequence = network_sweep([factor], coupling).once(whole_step)
        return -math.log(setup.survival(family, lower(sequence, coupling.size, design.gate)))

    # The damping is least for p ∝ ‖F·φ‖, and the largest angle for p ∝ ‖F‖. This is in between.
    matrices = np.array([matrix_of(factor) for factor in small])
    strengths = np.linalg.norm(matrices @ level.state, axis=1)
    chances = np.sqrt(strengths * np.linalg.norm(matrices, ord=2, axis=(1, 2))) + 1e-12
    chances /= chances.sum()
    step_loss = -math.log(setup.survival(family, family.step))
    draw_loss = chances @ list(map(loss_of, small))
    drawn = Layers(matrices)
    fixed = functools.cache(Layers(map(matrix_of, network.formula.layer_terms)).product)

    def mean_step(draws: int, step: float) -> np.ndarray:
        one_draw = np.tensordot(chances, drawn.exponentials(step / (draws * chances)), 1)
        return np.linalg.matrix_power(one_draw, draws) @ fixed(step)

    def damping(draws: int, step: float) -> float:
        from_noise = scale * (step_loss + draws * draw_loss) / step
        return from_noise - level.shift(mean_step(draws, step), step).imag

    for draws in DRAWS:
        step = level.longest_step(functools.partial(mean_step, draws))
        yield Trial(len(small), draws, damping(draws, step), damping(draws, whole_step))


def dropping(setup: Setup, whole: compiler.Design, damping: float) -> list[str]:
    """The terms that a run may drop, the shift with its estimate, and the gain."""
    freedom = Freedom(shift=FIT_SHARE * CHEMICAL_ACCURACY)
    designs = list(thinned_designs(whole, setup.processor, freedom))
    if not designs:
        return ["none", "", ""]
    thinned, cost = equal_bias.best_of(setup, designs)
    counts = [len(design.problem.hamiltonian) for design in (whole, thinned)]
    shifts = equal_bias.fit_shifts(setup, thinned)
    return [" to ".join(map(str, counts)), shifts, f"{damping / cost.damping:.2g}"]


def row(name: str) -> list[object]:
    setup, scale = equal_bias.on_willow(name), SCALES[name]
    whole, cost = equal_bias.best_of(setup, equal_bias.pauli_networks(setup))
    found = [trial for part in PARTS for trial in trials(setup, whole, part, scale, cost.step)]
    best = min(found, key=lambda trial: trial.at_equal_bias)
    dampings = best.at_equal_bias, min(trial.at_equal_step for trial in found)
    gains = [f"{scale * cost.damping / damping:.2g}" for damping in dampings]
    sampled = f"{best.left_out}, {best.draws}"
    return [name, *dropping(setup, whole, cost.damping), scale, sampled, *gains]


if __name__ == "__main__":
    columns = ["Molecule", "Terms after dropping", "Shift and its estimate, mHa", "Gain", "Noise"]
    columns += ["Excitations sampled, and draws", "Gain", "Gain at equal step"]
    print_table(columns, map(row, sys.argv[1:] if len(sys.argv) > 1 else SCALES))
