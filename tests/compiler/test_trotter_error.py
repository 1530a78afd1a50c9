"""The Trotter estimate against the eigenvalues of steps that are multiplied out."""

import dataclasses

import cirq
import numpy as np
import pytest

from cirqcool import Experiment, compiler
from cirqcool.problems.problem import Problem
from tests import oracles

WATER = "O 0 0 0; H 0 0.757 0.587; H 0 -0.757 0.587"


def exact_shift(design, step):
    """Of the lowest level that the state reaches."""
    problem = design.problem
    energies, levels = np.linalg.eigh(oracles.matrix(problem.hamiltonian, problem.n_qubits))
    lowest = np.argmax(abs(levels.conj().T @ oracles.state(problem)) ** 2 > 0.01)
    phases, states = np.linalg.eig(oracles.product_formula(design, step))
    phase = phases[abs(levels[:, lowest].conj() @ states).argmax()]
    return -np.angle(phase * np.exp(1j * energies[lowest] * step)) / step


def chain(bits, jz=1.0):
    bonds = range(len(bits) - 1)
    couplings = {"X": 1.0, "Y": 1.0, "Z": jz}
    terms = {((q, p), (q + 1, p)): c for q in bonds for p, c in couplings.items()}
    return Problem(len(bits), terms, tuple(map(int, bits)))


@pytest.mark.parametrize("control", ["reference", "controlled"])
@pytest.mark.parametrize("order", [1, 2, 4])
def test_the_shift_and_what_extrapolation_leaves_of_it(order, control):
    design = compiler.design(oracles.xxz_ring(6), order=order, control=control)
    trotter, short, long = design.trotter, 0.03, 0.06
    near, far = exact_shift(design, short), exact_shift(design, long)
    assert trotter.energy(short) == pytest.approx(abs(near), rel=0.2)
    growth = trotter.energy(long) / trotter.energy(short)
    left = abs(growth * near - far) / (growth - 1)
    most = 10 if order == 1 else 2  # at first order the higher terms count in too
    assert 0.5 < trotter.energy(short) * trotter.curvature(long) / left < most


def test_a_molecules_ground_level_moves_less_than_its_others():
    table = {"molecule": WATER, "active_electrons": 4, "active_orbitals": 4, "mapping": "paired"}
    design = compiler.design(Experiment(hamiltonian=table, cooling={"tau": 1}).problem())
    assert 0.5 < design.trotter.energy(0.8) / abs(exact_shift(design, 0.8)) < 2
    assert design.trotter.others(0.8) > 3
    assert design.trotter.for_any_level().energy(0.8) == design.trotter.any_energy(0.8)


def test_a_circuit_state():
    a, b, c, d = cirq.LineQubit.range(4)
    singlets = cirq.FrozenCircuit(
        cirq.X.on_each(a, b, c, d), cirq.H.on_each(a, c), cirq.CX(a, b), cirq.CX(c, d)
    )
    design = compiler.design(dataclasses.replace(chain("0000"), state=singlets))
    assert design.trotter.energy(0.1) == pytest.approx(abs(exact_shift(design, 0.1)), rel=0.2)


def test_the_shift_of_a_long_chain_grows_with_its_length():
    short, long = (compiler.design(chain("01" * pairs)).trotter.energy(0.1) for pairs in (5, 35))
    assert long / short == pytest.approx(7, rel=0.3)


def test_a_few_flips_move_a_long_chain_as_they_do_a_short_one():
    short, long = (compiler.design(chain("111".ljust(n, "0"), jz=-3)) for n in (7, 70))
    assert 0.5 < long.trotter.energy(0.05) / abs(exact_shift(short, 0.05)) < 2


def test_a_huge_term_that_commutes_with_all_does_not_hide_the_others_error():
    terms = {"X0 X1": 1.0, "Z1 Z2": 1.0, "X2": 0.7}
    small = {oracles.string(text): c for text, c in terms.items()}
    state = cirq.FrozenCircuit(cirq.ry(1.0).on(cirq.LineQubit(1)))
    observables = {"z": {oracles.string("Z1"): 1.0}}  # which keep every term in the step
    errors = [
        compiler.design(Problem(4, small | {oracles.string("Z3"): c}, state, observables)).trotter
        for c in (1.0, 1e7)
    ]
    assert errors[1].any_energy(0.1) == pytest.approx(errors[0].any_energy(0.1), rel=0.1)
