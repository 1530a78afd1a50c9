"""Every model against Cirq's density-matrix simulator on the written-out circuits."""

import dataclasses

import cirq
import cirq_google
import numpy as np
import pytest
from scipy import stats

from cirqcool import InputError
from cirqcool.backends import (
    Calibration,
    CirqNoise,
    Depolarizing,
    Noise,
    Overrotation,
    QsimBackend,
    Readout,
    Relaxation,
    Request,
)
from cirqcool.compiler import Protection, design, energy_test, observable_tests
from cirqcool.family import Piece
from cirqcool.processor import Processor
from tests import oracles

PROBLEM = oracles.xxz_ring(3, ["X0 X1"])
ENERGY_ROWS, PAIR_ROWS = [(0, 0, 0), (2, 0, 1)], [(1, 1, 0), (0, 1, 1)]


class Written(cirq.NoiseModel):
    """The built-in models once more, in Cirq's own channels."""

    def __init__(self, p1=0, p2=0, t1=None, t2=None, readout=None, over=0, keep=lambda op: True):
        self.__dict__.update(p1=p1, p2=p2, t1=t1, t2=t2, readout=readout, over=over, keep=keep)

    def noisy_moment(self, moment, system_qubits):
        if any(map(cirq.is_measurement, moment)):
            up, down = self.readout or (0, 0)
            error = cirq.generalized_amplitude_damp(down / (up + down or 1), up + down)
            return [*filter(self.keep, error.on_each(moment.qubits)), moment]
        added = [op**self.over for op in moment if len(op.qubits) == 2]
        for op in moment:
            size = len(op.qubits)
            added.append(cirq.depolarize([self.p1, self.p2][size - 1], size).on(*op.qubits))
        if self.t1:
            time = 0.042 if len(moment.operations[0].qubits) == 2 else 0.025
            dephasing = 1 - np.exp(-2 * time * (1 / self.t2 - 0.5 / self.t1))
            added += cirq.amplitude_damp(1 - np.exp(-time / self.t1)).on_each(system_qubits)
            added += cirq.phase_damp(dephasing).on_each(system_qubits)
        return [moment, *filter(self.keep, added)]


def families(chosen, protection=Protection()):  # noqa: B008
    yield energy_test(chosen, 0.2, protection).family, ENERGY_ROWS
    yield observable_tests(chosen, 0.2, protection)[-1][0].family, PAIR_ROWS


def assert_agrees(chosen, noise, oracle, **protection):
    for family, rows in families(chosen, Protection(**protection)):
        expected = [oracles.outcome_probabilities(family, family.circuit(r), oracle) for r in rows]
        assert abs(expected - oracles.walked(family, rows)).max() > 2e-3  # the noise matters
        np.testing.assert_allclose(oracles.walked(family, rows, noise), expected, atol=2e-5)


ALL = (Overrotation(0.02), Depolarizing(0.002, 0.01), Relaxation(20, 15), Readout(0.01, 0.06))
ALL_WRITTEN = {"over": 0.02, "p1": 0.002, "p2": 0.01, "t1": 20, "t2": 15, "readout": (0.01, 0.06)}


@pytest.mark.parametrize("control", ["reference", "controlled"])
@pytest.mark.parametrize(
    ("sources", "written"),
    [
        (ALL[:1], {"over": 0.02}),
        (ALL[1:2], {"p1": 0.002, "p2": 0.01}),
        (ALL[2:3], {"t1": 20, "t2": 15}),
        (ALL[3:], {"readout": (0.01, 0.06)}),
        (ALL, ALL_WRITTEN),
    ],
)
def test_built_in_models(control, sources, written):
    assert_agrees(design(PROBLEM, control=control), Noise(sources), Written(**written))


@pytest.mark.parametrize("on", ["ancilla", "system"])
def test_noise_on_one_side(on):
    oracle = Written(**ALL_WRITTEN, keep=lambda op: (cirq.q(3) in op.qubits) == (on == "ancilla"))
    chosen = design(PROBLEM, dedicated_ancilla=True)
    assert_agrees(chosen, Noise(ALL, on), oracle, verification=False, decoupling=True)


@pytest.mark.parametrize("control", ["reference", "controlled"])
@pytest.mark.parametrize(
    ("name", "gateset"), [("willow_pink", "cz"), ("weber", "sqrt_iswap"), ("rainbow", "sycamore")]
)
def test_calibrations_against_googles_model(name, gateset, control):
    processor = Processor.named(name)
    chosen = design(
        oracles.xxz_ring(2, ["X0 X1"]), control=control, gateset=gateset, processor=processor
    )
    oracle = cirq_google.NoiseModelFromGoogleNoiseProperties(processor.calibration)
    assert_agrees(chosen, Noise((Calibration(name, processor.calibration),)), oracle)
    if control == "reference":
        assert_agrees(chosen, Noise((CirqNoise(oracle),)), oracle)


def test_a_scaled_calibration_without_its_coherent_part():
    willow = Processor.named("willow_pink")
    known = willow.calibration
    scaled = dataclasses.replace(
        known,
        fsim_errors={},
        t1_ns={q: t / 3 for q, t in known.t1_ns.items()},
        tphi_ns={q: t / 3 for q, t in known.tphi_ns.items()},
        gate_pauli_errors={key: 3 * e for key, e in known.gate_pauli_errors.items()},
        readout_errors={q: [3 * e for e in pair] for q, pair in known.readout_errors.items()},
    )
    noise = Noise((Calibration("willow_pink", known, scale=3, coherent=False),))
    chosen = design(oracles.xxz_ring(2, ["X0 X1"]), processor=willow)
    assert_agrees(chosen, noise, cirq_google.NoiseModelFromGoogleNoiseProperties(scaled))


@pytest.mark.parametrize("gateset", ["cz", "sqrt_iswap", "sycamore"])
def test_the_exact_twirl_is_the_mean_of_explicit_instances(gateset):
    chosen = design(oracles.xxz_ring(2, ["Z0"]), gateset=gateset, dedicated_ancilla=True)
    family = energy_test(chosen, 0.3, Protection(twirls=2)).family
    noise, rng = Noise((Overrotation(0.15), Relaxation(1.0, 1.5))), np.random.default_rng(2)

    def explicit():
        instance = family.instance((1, 0, 0), rng)
        nothing = Piece.of_layer(np.array([np.eye(2)] * 3, dtype=complex))
        alone = dataclasses.replace(family, head=instance, tails=(nothing,), twirls=0)
        return oracles.walked(alone, [(0, 0, 0)], noise)[0]

    samples = np.array([explicit() for _ in range(250)])
    averaged = oracles.walked(family, [(1, 0, 0)], noise)[0]
    error = samples.std(axis=0) / np.sqrt(len(samples))
    assert (abs(samples.mean(axis=0) - averaged) < 4 * error).all()
    untwirled = oracles.walked(dataclasses.replace(family, twirls=0), [(1, 0, 0)], noise)[0]
    if gateset != "sqrt_iswap":  # whose over-rotation commutes with every twirl that it admits
        assert (abs(untwirled - averaged) > 4 * error).any()


@pytest.mark.parametrize("control", ["reference", "controlled"])
def test_trajectories_agree_within_their_scatter(control):
    noise = Noise(
        (Overrotation(0.03), Depolarizing(0.002, 0.01), Relaxation(5, 6), Readout(0.01, 0.06))
    )
    for family, rows in families(design(PROBLEM, control=control)):
        request = Request("r", family, np.array(rows), np.full(len(rows), 64_000), seed=4)
        backend = QsimBackend(noise, "trajectories", trajectories=1280, shot_noise=False)
        batches = next(backend.sample([request]))[1].histogram / 2000
        error = batches.std(axis=0) / np.sqrt(len(batches) - 1)
        deviation = batches.mean(axis=0) - oracles.walked(family, rows, noise)
        assert (abs(deviation) < 4.5 * error + 1e-5).all()
        assert error.max() < 0.01


class AngleDependent(cirq.NoiseModel):
    def noisy_operation(self, op):
        if isinstance(op.gate, cirq.PhasedXZGate):
            return [op, cirq.rx(0.2 * op.gate.x_exponent).on(*op.qubits)]
        return op


def test_a_model_that_cannot_be_walked_is_run_circuit_by_circuit():
    family = energy_test(design(PROBLEM), 0.2).family
    request = Request("r", family, np.array([(2, 0, 1)]), np.array([50_000]), seed=1)
    ((_, counts),) = QsimBackend(Noise((CirqNoise(AngleDependent()),))).sample([request])
    expected = oracles.outcome_probabilities(family, family.circuit((2, 0, 1)), AngleDependent())
    assert stats.chisquare(counts.histogram[0, 0], expected * 50_000).pvalue > 1e-3


@pytest.mark.parametrize("wrapped", [False, True])
def test_a_gate_that_a_calibration_lacks_is_named(wrapped):
    weber = Processor.named("weber")
    family = energy_test(design(PROBLEM, gateset="cz", processor=weber), 0.2).family
    model = cirq_google.NoiseModelFromGoogleNoiseProperties(weber.calibration)
    source = CirqNoise(model) if wrapped else Calibration("weber", weber.calibration)
    with pytest.raises(InputError, match="does not cover the gate CZ"):
        oracles.walked(family, ENERGY_ROWS, Noise((source,)))
