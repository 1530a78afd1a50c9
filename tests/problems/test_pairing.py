"""Which broken symmetries can make near pairs."""

import dataclasses

import cirq
import numpy as np
import pytest

from cirqcool import Experiment
from cirqcool.problems.matrices import sparse_matrix
from cirqcool.problems.pairing import odd_part, pairing
from cirqcool.problems.symmetries import Symmetry

ISING = {"model": "ising", "sites": 4, "j": -1.0, "field": 0.5}
SPINS = {"z": "1 [Z0]", "zz": "1 [Z0 Z1]"}
QUBITS = cirq.LineQubit.range(4)


def problem(hamiltonian, bits, observables=SPINS):
    return Experiment(
        hamiltonian=hamiltonian, state={"bits": bits}, observables=observables, cooling={"tau": 1}
    ).problem()


def prepared(base, *operations):
    return base.from_state(cirq.FrozenCircuit(operations))


def test_an_ordered_state_pairs_and_only_the_spin_connects_the_pair():
    found = pairing(problem(ISING, "0000"))
    assert (found.asymmetry, found.odd_parts) == (0.5, {"z": 1.0, "zz": 0.0})


def test_a_symmetric_state_or_both_partners_make_no_pair():
    base = problem(ISING, "0000")
    cat = prepared(base, cirq.H(QUBITS[0]), *(cirq.CNOT(QUBITS[0], q) for q in QUBITS[1:]))
    assert pairing(cat).asymmetry == 0
    assert pairing(dataclasses.replace(base, further_states=((1, 1, 1, 1),))).asymmetry == 0


def test_a_tilted_state_has_the_weight_of_its_lesser_sector():
    tilted = prepared(problem(ISING, "0000"), cirq.ry(1.0).on_each(QUBITS))
    assert pairing(tilted).asymmetry == pytest.approx((1 - np.sin(1.0) ** 4) / 2)


@pytest.mark.parametrize("bits", ["010", "0110", "01010"])
def test_a_partner_in_another_sector_or_none_makes_no_pair(bits):
    fields = " + ".join(f"1 [{p}{i} {p}{i + 1}]" for i in range(len(bits) - 1) for p in "XYZ")
    base = problem({"terms": fields}, bits)
    flips = [cirq.X(cirq.LineQubit(site)) for site, bit in enumerate(bits) if bit == "1"]
    expected = 0.5 if bits == "0110" else 0.0  # whose spin flip has the same magnetisation
    assert pairing(base).asymmetry == pairing(prepared(base, *flips)).asymmetry == expected


def test_a_flip_of_the_fermions_spins_counts():
    hubbard = {"model": "hubbard", "sites": 2, "tunneling": 1.0, "coulomb": 8.0}
    observables = {"spin": "1 [0^ 0] + -1 [1^ 1]", "number": "1 [0^ 0] + 1 [1^ 1]"}
    found = pairing(problem(hubbard, "1001", observables))
    assert (found.asymmetry, found.odd_parts["spin"]) == (0.5, 1.0)


def test_the_odd_part_bounds_the_matrix():
    observable = {((0, "X"), (1, "Z")): 0.7, ((2, "Y"),): -0.4, ((0, "Y"),): 0.4}
    symmetry = Symmetry((2, 1, 0), ((0, "X"), (1, "X"), (2, "X")))
    unitary = np.transpose([symmetry.on_vector(column) for column in np.eye(8)])
    matrix = sparse_matrix(observable, 3).toarray()
    odd = (matrix - unitary @ matrix @ unitary.conj().T) / 2
    assert np.linalg.norm(odd, 2) == pytest.approx(odd_part(observable, symmetry))
