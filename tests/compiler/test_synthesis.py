"""Blocks made of gates that have a coherent error, against Cirq's simulator with that error."""

import cirq
import numpy as np
import pytest
from cirq.devices.noise_utils import OpIdentifier

from cirqcool.backends import Noise, Overrotation
from cirqcool.compiler import Protection, design, energy_test, observable_tests
from cirqcool.compiler.coherent_errors import Trust
from cirqcool.problems import Problem
from cirqcool.processor import Processor
from tests import oracles
from tests.oracles import string

STEP, ROW = 0.15, (2, 0, 1)
TERMS = {"X0 X1": 1.0, "Y0 Y1": 1.0, "Z0 Z1": 2.0, "X1 X2": 0.7, "Y1 Y2": 0.7, "Z0": 0.5}
CHAIN = Problem(3, {string(s): c for s, c in TERMS.items()}, (0, 1, 0), {"x": {string("X0"): 1}})


def made(gateset, method):
    weber = Processor.named("weber")
    plain = design(CHAIN, gateset=gateset, processor=weber)
    return plain.made_by(method, Trust(weber, published=1.0, drift=0.2))


def followed_by(circuit, error):
    """The circuit with error(op) after each two-qubit gate."""

    def with_error(op, _):
        return [op, error(op)] if len(op.qubits) == 2 and not cirq.is_measurement(op) else op

    return cirq.map_operations_and_unroll(circuit, with_error)


def published_error(op):
    errors = Processor.named("weber").calibration.fsim_errors
    return errors[OpIdentifier(type(op.gate), *op.qubits)].on(*op.qubits)


@pytest.mark.parametrize("gateset", ["sqrt_iswap", "sycamore"])
@pytest.mark.parametrize("method", ["calibrated", "echoed"])
def test_twirled_circuits_are_right_on_gates_with_the_published_errors(gateset, method):
    chosen, row = made(gateset, method), (1, 1, 1)
    ideal = observable_tests(made(gateset, "nominal"), STEP)[1][0].family
    family = observable_tests(chosen, STEP, Protection(twirls=2))[1][0].family
    instance = family.circuit(row, np.random.default_rng(0))
    Processor.named("weber").device.validate_circuit(instance)
    wanted = oracles.outcome_probabilities(ideal, ideal.circuit(row))
    found = oracles.outcome_probabilities(family, followed_by(instance, published_error))
    np.testing.assert_allclose(found, wanted, atol=1e-6)
    spoilt = oracles.outcome_probabilities(ideal, followed_by(ideal.circuit(row), published_error))
    assert abs(spoilt - wanted).max() > 1e-2


@pytest.mark.parametrize("gateset", ["sqrt_iswap", "sycamore"])
def test_the_mean_over_composite_twirls_is_that_of_the_written_instances(gateset):
    chosen = design(CHAIN, gateset=gateset).made_by("composite", Trust(unpublished=True))
    family = energy_test(chosen, STEP, Protection(twirls=2)).family
    rng, row = np.random.default_rng(0), (1, 0, 1)
    instances = [family.circuit(row, rng) for _ in range(30)]
    plain = energy_test(design(CHAIN), STEP).family
    np.testing.assert_allclose(
        oracles.outcome_probabilities(family, instances[0]),
        oracles.outcome_probabilities(plain, plain.circuit(row)),
        atol=1e-6,
    )
    overrotated = (followed_by(circuit, lambda op: op**0.08) for circuit in instances)
    samples = np.array([oracles.outcome_probabilities(family, c) for c in overrotated])
    (mean,) = oracles.walked(family, [row], Noise((Overrotation(0.08),)))
    assert (abs(samples.mean(axis=0) - mean) < 4 * samples.std(axis=0) / 30**0.5).all()


def test_each_method_leaves_less_of_the_error_than_the_last():
    def left(method):
        return made("sycamore", method).phase_error(STEP, twirled=True)

    assert left("nominal") > left("calibrated") > 2 * left("echoed") > left("composite") == 0
