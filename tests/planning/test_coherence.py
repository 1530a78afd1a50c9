"""Whole runs on gates with coherent errors: the levels are right, or their bars say how wrong."""

import cirq
import pytest

import cirqcool
from cirqcool import InputError
from tests import oracles

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
GROUND = -2.061553


def pair(processor=None, **tables):
    return cirqcool.Experiment(
        hamiltonian="1.0 [X0 X1] + 1.0 [Y0 Y1] + 0.5 [Z0]",
        state="01",
        cooling={"tau": 2, "shots": 200_000},
        backend={"processor": processor},
        **tables,
    )


@pytest.mark.parametrize("gateset", ["sqrt_iswap", "sycamore"])
@pytest.mark.parametrize("drift", [0.0, 0.2])
def test_a_level_on_rainbow_is_right_whether_or_not_the_angles_have_drifted(gateset, drift):
    noise = {"calibration": True, "drift": drift}
    result = cirqcool.run(pair("rainbow", noise=noise, circuit={"gateset": gateset}))
    assert abs(result.target.energy - GROUND) < 3 * result.target.error < 0.1
    assert not any("coherent" in warning for warning in result.warnings)


def test_the_ring_on_weber_has_its_two_levels_and_bars_that_allow_for_drift():
    cooling = {"accuracy": 0.12, "gap": 2.5, "overlap": 0.4, "shots": 4_000_000}
    ring = oracles.ring(
        cooling=cooling, backend={"processor": "weber"}, noise={"calibration": True}
    )
    steady = cirqcool.run(ring.updated({"mitigation.drift": 0}))
    drifted = cirqcool.run(ring.updated({"noise.drift": 0.2}))
    assert steady.parameters["synthesis"] == "calibrated"
    for result, widest in ((steady, 0.08), (drifted, 0.25)):
        for level, exact in zip(result.levels[:2], oracles.RING4[:2], strict=True):
            assert abs(level.energy - exact) < 3 * level.error < 3 * widest


@pytest.mark.parametrize(
    "experiment",
    [
        pair("rainbow", noise={"calibration": True}, circuit={"synthesis": "nominal"}),
        pair("rainbow", noise={"calibration": True}, mitigation={"twirling": False}),
        pair(noise={"overrotation": 0.01}, mitigation={"enabled": False}),
    ],
)
def test_coherent_errors_that_are_left_alone_are_in_the_bar(experiment):
    result = cirqcool.run(experiment)
    assert abs(result.target.energy - GROUND) < 3 * result.target.error
    assert result.target.budget.noise > 0.01
    assert any("coherent" in warning for warning in result.warnings)


def test_an_unpublished_error_is_twirled_away_as_a_composite():
    result = cirqcool.run(pair(noise={"overrotation": 0.03}, circuit={"gateset": "sqrt_iswap"}))
    assert result.parameters["synthesis"] == "composite"
    assert abs(result.target.energy - GROUND) < 3 * result.target.error < 0.03


def test_the_circuits_do_not_depend_on_the_true_angles():
    def step(**noise):
        tables = {"noise": {"calibration": True, **noise}, "circuit": {"step": 0.2}}
        return cirqcool.plan(pair("rainbow", **tables)).step()

    assert step(drift=0.5) == step()
    assert step(coherent=False) != step()


def test_a_model_with_no_coherent_error_costs_no_gates():
    model = cirq.ConstantQubitNoiseModel(cirq.amplitude_damp(0.001))
    result = cirqcool.run(pair(noise=model, circuit={"gateset": "sqrt_iswap"}))
    assert result.parameters["synthesis"] == "nominal"


def test_cz_needs_no_other_synthesis():
    with pytest.raises(InputError, match="Twirling alone"):
        cirqcool.plan(pair("willow_pink", circuit={"synthesis": "echoed"})).step()
