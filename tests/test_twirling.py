"""Balanced groups of twirls: the same circuit, with the first order of coherent errors gone."""

import dataclasses

import cirq
import cirq_google
import numpy as np
import pytest

from cirqcool.backends import SamplerBackend
from cirqcool.cooling import cooling_function
from cirqcool.counts import Counts, Meaning, Record
from cirqcool.estimator import Settings
from cirqcool.estimator.data import Data
from cirqcool.estimator.signals import signal
from cirqcool.estimator.twirl_groups import excess, variance_of_means
from cirqcool.twirling import GROUP, balanced_choices
from tests.backends.engine import stages

ROW = (2, 1, 0)


def final_state(family, piece, error=0.0):
    """Of an instance whose two-qubit gates all have an error in their swap angle and phases."""
    fault = cirq.PhasedFSimGate(theta=error, zeta=error / 2, gamma=error / 3, phi=2 * error)
    circuit = cirq.Circuit()
    for moment in family.moments(piece):
        circuit += moment
        circuit += cirq.Moment(fault(*op.qubits) for op in moment if len(op.qubits) == 2)
    circuit += map(lambda q, u: cirq.MatrixGate(u)(q), family.qubits, piece.singles[-1])
    return circuit.final_state_vector()


@pytest.mark.parametrize("gate", [cirq.CZ, cirq.SQRT_ISWAP, cirq_google.SYC])
def test_every_instance_is_the_circuit(gate):
    family = stages.family(gate=gate, twirls=4)
    for instance in family.balanced_instances(ROW, np.random.default_rng(0)):
        cirq.testing.assert_allclose_up_to_global_phase(
            final_state(family, instance), final_state(family, family.piece(ROW)), atol=1e-6
        )


def test_a_groups_mean_is_off_only_at_second_order():
    family = stages.family(twirls=4)
    group = family.balanced_instances(ROW, np.random.default_rng(1))
    ideal = abs(final_state(family, family.piece(ROW))) ** 2

    def deviations(error):
        return np.array([abs(final_state(family, i, error)) ** 2 - ideal for i in group])

    small, large = deviations(0.002), deviations(0.004)
    assert abs(large).max() / abs(small).max() == pytest.approx(2, rel=0.05)
    assert abs(large.mean(axis=0)).max() / abs(small.mean(axis=0)).max() == pytest.approx(
        4, rel=0.05
    )


class Overrotated(cirq.Sampler):
    """Keeps the exact chance of all zeros in each circuit, with a faulty CZ and with a true one."""

    def __init__(self):
        self.deviations = []

    def run_sweep(self, program, params, repetitions=1):
        ideal = cirq.drop_terminal_measurements(program)
        faulty = ideal.map_operations(lambda op: op**1.002 if op.gate == cirq.CZ else op)
        chances = [abs(c.final_state_vector()[0]) ** 2 for c in (faulty, ideal)]
        self.deviations.append(chances[0] - chances[1])
        return cirq.Simulator(seed=0).run_sweep(program, params, repetitions)


def test_a_sampler_gets_balanced_groups():
    request = stages.request(twirls=8, depths=2, shots=16)
    request = dataclasses.replace(request, twirls=np.full(len(request.rows), 8))
    sampler = Overrotated()
    ((_, counts),) = SamplerBackend(sampler).sample([request])
    assert (counts.histogram.sum(axis=2) == request.instance_shots).all()
    groups = np.reshape(sampler.deviations, (-1, GROUP))
    assert abs(groups.mean(axis=1)).max() < 0.05 * abs(groups).max()


@pytest.mark.parametrize("options", [2, 4, 16])
def test_each_instance_is_uniformly_random(options):
    draws = 4000
    for choices in balanced_choices(options, (draws,), np.random.default_rng(0)):
        counts = np.bincount(choices, minlength=options)
        assert abs(counts - draws / options).max() < 4.5 * np.sqrt(draws / options)


def test_the_variance_is_that_among_groups_and_not_among_instances():
    rng, groups, circuits = np.random.default_rng(0), 5, 2000
    cancelling = np.tile([[3], [-3], [3], [-3]], (groups, circuits))
    values = cancelling + np.repeat(rng.normal(size=(groups, circuits)), GROUP, axis=0)
    found = variance_of_means(np.ones_like(values), values) * groups
    assert abs(found.mean() - 1) < 4 * np.sqrt(2 / (groups - 1) / circuits)


@pytest.mark.parametrize("scatter", [0.0, 0.5])
def test_rough_variances_do_not_overstate_a_sum(scatter):
    rng, circuits = np.random.default_rng(0), 5000
    among = (1 + scatter) * rng.chisquare(1, circuits)  # as two groups would give them
    added = excess(among, np.ones(circuits), np.full(circuits, 100))
    assert added.min() >= 0
    assert abs(added.mean() - scatter) < 4 * (1 + scatter) * np.sqrt(2 / circuits)


def test_the_fit_weighs_a_circuit_by_its_own_number_of_groups():
    rng, circuits, shots, scatter = np.random.default_rng(0), 400, 1000, 0.1
    groups = rng.choice([1, 2, 32], circuits)
    means = np.repeat(rng.normal(0, scatter, (32, circuits)), GROUP, axis=0)
    taken = shots * (np.arange(32 * GROUP)[:, None] < GROUP * groups)
    zeros = rng.binomial(taken, (1 + means) / 2)
    times = np.column_stack([np.arange(circuits), np.zeros(circuits)])
    counts = Counts(np.stack([zeros, taken - zeros], axis=-1))
    labels = times, np.zeros(circuits, dtype=int), counts.shots.astype(float)
    record = Record(Meaning("energy", ("a",), step=1.0), *labels, counts, balanced=True)
    settings = Settings(function=cooling_function("gaussian"), tau=1.0, search=(-1, 1))
    data = Data.of([signal(record, {"": 1.0})], settings)
    assert abs(np.mean(data.y**2 * data.precision) - 1) < 4 * np.sqrt(2 / circuits)
