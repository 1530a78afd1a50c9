import dataclasses

import cirq
import numpy as np
import pytest

import cirqcool
from cirqcool.compiler import design, observable_tests
from cirqcool.compiler.joint_reading import commuting_groups, joint_read_out
from cirqcool.problems.problem import label
from tests import oracles


@pytest.mark.parametrize("seed", range(4))
def test_each_string_becomes_its_signed_parity(seed):
    rng, qubits = np.random.default_rng(seed), cirq.LineQubit.range(4)
    words = {tuple(rng.choice(list("IXYZ"), 4).tolist()) for _ in range(30)} - {("I",) * 4}
    strings = tuple(sorted(tuple((q, p) for q, p in enumerate(w) if p != "I") for w in words))
    groups = commuting_groups(strings)
    assert sorted(string for group in groups for string in group) == list(strings)
    for group in groups[:3]:
        readout = joint_read_out(group)
        gates = (cirq.MatrixGate(m)(*(qubits[q] for q in on)) for on, m in readout.rotation)
        turn = cirq.Circuit(gates).unitary(qubits)
        for string in group:
            mask = readout.parities[string]
            parity = tuple((q, "Z") for i, q in enumerate(readout.qubits[::-1]) if mask >> i & 1)
            np.testing.assert_allclose(
                turn @ oracles.matrix({string: 1}, 4) @ turn.conj().T,
                oracles.matrix({parity: readout.signs[string]}, 4),
                atol=1e-12,
            )


@pytest.mark.parametrize("control", ["reference", "controlled"])
def test_joint_circuits_measure_the_amplitude_of_each_term(control):
    ring = oracles.xxz_ring(3, ["X0 Z1 X2", "Y0 Z1 Y2", "Z0 Z2"])
    ring = dataclasses.replace(ring, state=(1, 0, 0), further_states=((0, 1, 0),))
    chosen = design(ring, control=control)
    (tests,) = observable_tests(chosen, 0.2, jointly=True, entries=[(1, 0)])
    step = oracles.product_formula(chosen, 0.2)
    ket, bra = (oracles.state(ring.from_state(state)) for state in ring.states)
    for test, (t, u) in zip(tests, [(2, 1), (1, -2)], strict=True):
        j, k = test.repeats(np.array(t), np.array(u))
        later, earlier = (np.linalg.matrix_power(step, n) for n in (t, u))
        offset = np.exp(-1j * test.meaning.offset * 0.2 * (t - u))
        for (string,) in ring.observables.values():
            expected = np.vdot(earlier @ bra, oracles.matrix({string: 1}, 3) @ later @ ket)
            found = oracles.amplitude(test, j, k, label(string))
            assert found * offset == pytest.approx(expected, abs=1e-7)


def test_many_terms_share_circuits_unless_verification_is_asked_for():
    observables = {f"zz{q}": f"1 [Z{q} Z{(q + 1) % 4}]" for q in range(4)} | {"z": "1 [Z0]"}
    cooling = {"accuracy": 0.02}
    joint, apart = (
        oracles.ring(observables=observables, cooling=cooling, mitigation=mitigation)
        for mitigation in ({}, {"verification": True})
    )
    together, alone = (
        cirqcool.plan(experiment).to_dict()["resources"]["stages"]["observable"]["circuits"]
        for experiment in (joint, apart)
    )
    assert together <= alone / 4
    result = cirqcool.run(joint)
    for name, exact in {"zz0": -0.788675, "zz3": -0.788675, "z": 0.0}.items():
        estimate = result.observables[name]
        assert abs(estimate.value - exact) <= 4 * estimate.error <= 0.08
