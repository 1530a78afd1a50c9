"""A level that noise can couple to its mirror image, where the state is near the reference."""

import dataclasses
import math

import pytest

import cirqcool
from cirqcool import Experiment
from cirqcool.estimator import estimate
from tests.estimator.synthetic import SETTINGS, record


@pytest.mark.parametrize(
    ("turn", "near_reference", "share"), [(1.0, True, 0.1), (1.5, True, 0.0), (1.0, False, 0.0)]
)
def test_the_error_allows_for_a_resonant_step(turn, near_reference, share):
    """`turn` is the energy times the step, in units of π."""
    step, damping = 0.5, 0.3
    made = record({-turn * math.pi / step: 1.0}, 0, shots=10**6, step=step, damping=damping)
    settings = dataclasses.replace(SETTINGS, search=(-12.0, 0.0), noisy=True)
    plain = estimate([made], settings).target
    level = estimate([made], dataclasses.replace(settings, near_reference=near_reference)).target
    added = math.sqrt(level.budget.noise**2 - plain.budget.noise**2)
    assert added == pytest.approx(share * damping, abs=0.002)


def test_the_planner_avoids_a_resonant_step():
    """But for the resonance, the best step would be 2.0, which puts this level 0.009 too high."""
    pytest.importorskip("pyscf")
    experiment = Experiment(
        hamiltonian={"molecule": "H 0 0 0; H 0 0 0.9; H 0 0.7794 0.45", "charge": 1},
        cooling={"accuracy": 0.0016, "shots": 10**7},
        backend={"processor": "willow_pink", "max_duration_us": math.inf},
        noise={"calibration": True, "scale": 3},
    )
    result, exact = cirqcool.run(experiment), -1.267585
    assert abs(result.target.energy - exact) < 2 * result.target.error
    _, labels = next(cirqcool.plan(experiment).circuits(compact=True))
    for step in result.parameters["steps"]:
        distance = math.remainder(2 * (exact - labels["offset"]) * step, 2 * math.pi) / step
        assert abs(distance) > 2 * result.target.damping
