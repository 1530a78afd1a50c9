"""Choosing, under noise, the design that leaves a level the least error.

Noise costs a level an error of (phase error in one step)/(step), whatever its kind. Stochastic
errors damp the signal, and so limit how well its frequency can be read. Coherent errors add a phase
outright. The Trotter error limits the step. So designs compare by

    √((c·γ·e^overhead·(1 + 2γ²/gap²))² + (coherent phase/s)²),  with γ = loss/s,

where s is the shorter of the two longest steps from which one can extrapolate. This is the forecast
for one line with a neighbour, at the best length of series, and with half the state's spread for
the gap. The shots play no part, so a run that is given more of them keeps its circuits.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import cirq

from cirqcool import compiler
from cirqcool.compiler import Design
from cirqcool.compiler.alternatives import Freedom, alternatives
from cirqcool.compiler.control import find_reference
from cirqcool.planning import coherence, constants
from cirqcool.planning.tameness import has_tame_error

if TYPE_CHECKING:
    from cirqcool.planning.run_setup import Setup

#: The error of a level over the damping, for a weight of 0.4 and a few million shots.
_ERROR_PER_DAMPING = 0.03
#: A later design must be better by this factor, so that rounding never decides between two.
_CLEARLY_BETTER = 0.97
#: The order of the steps, where the user gives none and no other is better.
_USUAL_ORDER = 2
_LEAST_SPREAD = 1e-12  # keeps a step finite where H is a constant


def chosen_design(setup: Setup) -> Design:
    """Without noise, the design with the fewest gates. Under noise, the best structure for ideal
    gates, and then the best way to make its blocks from the real ones."""
    options, circuit = setup.options, setup.options.circuit
    dedicated = (
        circuit.ancilla == "dedicated"
        or options.noise.on != "all"
        or not setup.mitigation.verification
    )
    control = circuit.control
    # Only a reference state allows verification, which is worth more than a few gates.
    if setup.noisy and control == "auto" and find_reference(setup.problem):
        control = "reference"
    chip = setup.processor
    if chip and setup.mitigation.twirling and (setup.on_hardware or setup.sampled):
        chip = chip.with_few_twirls
    design = compiler.design(
        setup.problem,
        gateset=circuit.gateset,
        control=control,
        order=_USUAL_ORDER if circuit.order is None else circuit.order,
        processor=chip,
        qubits=[cirq.GridQubit(*qubit) for qubit in circuit.qubits] if circuit.qubits else None,
        dedicated_ancilla=dedicated,
    )
    if setup.noisy:
        # A first-order step turns the eigenstates, which only energies do not feel.
        energies_alone = setup.asks_for_levels and not setup.problem.observables
        freedom = Freedom(
            layout=not circuit.qubits,
            encoding=circuit.recode and setup.asks_for_levels,
            order=circuit.order is None and energies_alone,
            dedicated_ancilla=dedicated,
            shift=_allowed_shift(setup),
        )
        design = _best(setup, list(alternatives(design, chip, freedom)))
    trust = coherence.trust(options, setup.processor, design, real=setup.on_hardware)
    methods = coherence.methods(options, design, trust, twirling=setup.mitigation.twirling)
    if trust.ideal and methods == ["nominal"]:
        return design
    return _best(setup, [design.made_by(method, trust) for method in methods])


def _allowed_shift(setup: Setup) -> float:
    """How far a fit of the Hamiltonian may move the level. Only the lowest has an estimate that is
    close enough to go by."""
    accuracy = setup.options.cooling.accuracy
    if accuracy is None or not setup.seeks_lowest_alone:
        return 0.0
    return constants.FIT_SHARE * accuracy


def _best(setup: Setup, designs: Sequence[Design]) -> Design:
    best, least = designs[0], math.inf
    if len(designs) > 1:
        for design in designs:
            if (error := _expected_error(setup, design)) < _CLEARLY_BETTER * least:
                best, least = design, error
    return best


def _expected_error(setup: Setup, design: Design) -> float:
    """The formula at the top of this file."""
    spread = _spread(setup, design)
    step = _longest_step(setup, design, spread) / constants.SHORTER_RATIO
    family = compiler.energy_test(design, step, setup.protection()).family
    assert family.step is not None
    loss, head, tail = (
        -math.log(max(setup.survival(family, piece), math.exp(-constants.MOST_LOSS)))
        for piece in (family.step, family.head, family.tails[0])
    )
    damping, gap = loss / step, spread / 2
    crowding = 1 + constants.OVERLAP_PENALTY * (damping / gap) ** 2
    stochastic = _ERROR_PER_DAMPING * damping * math.exp(head + tail) * crowding
    coherent = design.phase_error(step, twirled=setup.mitigation.twirling)
    return math.hypot(stochastic, coherent / step, design.fit_shift.lowest)


def _spread(setup: Setup, design: Design) -> float:
    """The standard deviation of the state's energy, or a positive stand-in for it."""
    low, high = design.bounds
    if setup.moments is None:
        return max((high - low) / constants.WIDTH_PER_SPREAD, _LEAST_SPREAD)
    return max(setup.moments[1], (high - low) / constants.WIDTH_PER_LEAST_GAP, _LEAST_SPREAD)


def _longest_step(setup: Setup, design: Design, spread: float) -> float:
    """The longest step from which one can extrapolate to the accuracy. Even an exact step must be
    short beside the state's spread of energies, or its levels alias."""
    accuracy = setup.options.cooling.accuracy
    trotter = setup.trotter_of(design)

    def is_too_long(step: float) -> bool:
        left = trotter.energy(step) * trotter.curvature(step)
        inaccurate = accuracy is not None and left > accuracy
        return inaccurate or not has_tame_error(trotter, step, spread)

    step = 1 / spread
    while is_too_long(step):
        step *= constants.STEP_SHRINKAGE
    return step
