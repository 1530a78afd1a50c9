import json

import cirq
import numpy as np
import pytest

from cirqcool import Experiment, InputError
from cirqcool.problems import exact_levels
from cirqcool.problems.storage import problem_from_json, problem_to_json
from tests import oracles

RING = {"model": "xxz", "sites": 4, "jxy": 1, "jz": 2, "field": 1, "periodic": True}
QUBITS = cirq.LineQubit.range(4)


def problem(state, hamiltonian=RING, **tables):
    return Experiment(hamiltonian=hamiltonian, state=state, cooling={"tau": 1}, **tables).problem()


def tilted(angle, *flipped):
    return cirq.Circuit(cirq.ry(angle).on_each(QUBITS), [cirq.X(QUBITS[q]) for q in flipped])


def test_a_list_of_bits_is_one_state_and_a_list_of_strings_several():
    assert problem([0, 1, 0, 1]).states == ((0, 1, 0, 1),)
    assert problem(["0101", [1, 0, 1, 0]]).states == ((0, 1, 0, 1), (1, 0, 1, 0))


def test_circuit_files_and_their_relations_are_stored(tmp_path):
    for name, flipped in (("a.json", (1, 3)), ("b.json", (0, 2))):
        cirq.to_json(tilted(0.4, *flipped), tmp_path / name)
    built = problem({"circuit": ["a.json", "b.json"]}, directory=tmp_path)
    assert (1, 0) in [state_map.images for state_map in built.state_maps]
    assert problem_from_json(json.loads(json.dumps(problem_to_json(built)))) == built


@pytest.mark.parametrize(
    ("state", "hamiltonian"),
    [
        (["0101", "1010", "0111", "1101"], RING),
        ([tilted(0.4, 1, 3), tilted(0.4, 0, 2)], RING),
        ([tilted(0, 1), tilted(0, 0, 2), tilted(0, 2)], RING),
        (["00", "11", "01", "10"], "1.0 [X0 Y1] + 0.7 [Y0] + 0.4 [Z0 Z1]"),
    ],
)
def test_the_relations_hold_for_the_exact_amplitudes(state, hamiltonian):
    built = problem(state, hamiltonian)
    phi = np.array([oracles.state(built.from_state(each)) for each in built.states])
    energies, vectors = np.linalg.eigh(oracles.matrix(built.hamiltonian, built.n_qubits))
    series = (phi.conj() @ vectors * np.exp(-0.7j * energies)) @ (phi.conj() @ vectors).conj().T
    sectors = np.array(built.state_sectors)
    assert np.allclose(series[sectors[:, None] != sectors], 0)
    assert built.state_maps or len(set(built.state_sectors)) > 1
    for state_map in built.state_maps:
        images, phases = state_map.images, np.array(state_map.phases)
        assert np.allclose(phases.conj()[:, None] * series[np.ix_(images, images)] * phases, series)


@pytest.mark.parametrize(
    ("state", "message"),
    [
        (["0101", "0101"], "nearly linearly dependent: state 2"),
        ([tilted(0.4), tilted(1.5), tilted(0.401)], "nearly linearly dependent: state 3"),
        (["0101", "01010"], "length"),
        ([f"{number:04b}" for number in range(9)], "At most 8"),
        (["0101", 7], "bits must be text"),
    ],
)
def test_unusable_states_are_refused(state, message):
    with pytest.raises(InputError, match=message):
        problem(state)


def test_exact_levels_of_several_states():
    built = problem(["0101", "0011", "0111", "1011"], observables={"z": "1.0 [Z0]"})
    phi = np.array([oracles.state(built.from_state(each)) for each in built.states])
    energies, vectors = np.linalg.eigh(oracles.matrix(built.hamiltonian, 4))
    levels = exact_levels(built)
    assert sum(level.weight for level in levels) == pytest.approx(1)
    assert max(level.multiplicity for level in levels) > 1
    for level in levels:
        space = vectors[:, abs(energies - level.energy) < 1e-9]
        left, sizes, _ = np.linalg.svd(space @ space.conj().T @ phi.T, full_matrices=False)
        span = left[:, sizes > 1e-9]
        assert (level.multiplicity, level.weight) == pytest.approx(
            (span.shape[1], sizes @ sizes / 4)
        )
        mean = np.trace(span.conj().T @ oracles.matrix(built.observables["z"], 4) @ span).real
        assert level.observables["z"] == pytest.approx(mean / level.multiplicity, abs=1e-9)
