import dataclasses
import functools
import math

import cirq
import numpy as np
import pytest
import qsimcirq
from hypothesis import given, settings
from hypothesis import strategies as st

import cirqcool
from cirqcool import Experiment, InputError, machine
from cirqcool.backends import QsimBackend, Request
from cirqcool.backends.simulator.sector import chains, reach
from cirqcool.backends.simulator.sector.basis import Basis
from cirqcool.compiler import Protection, design, energy_test, observable_tests
from cirqcool.problems.sectors import conserved_quantities
from tests import oracles

COOLING = {"tau": 0.5, "shots": 2000}
ROWS = [(0, 2, 1), (1, 0, 0), (2, 2, 0)]


def on_qsim(family, row):
    """The outcomes of a written-out circuit, by qsim's public route."""
    result = qsimcirq.QSimSimulator().simulate(family.circuit(row)[:-1], qubit_order=family.qubits)
    chances = abs(result.final_state_vector.reshape([2] * len(family.qubits))) ** 2
    read = family.measured + family.verified
    ordered = np.moveaxis(chances, read, range(len(read)))
    table = ordered.reshape(2 ** len(family.measured), 2 ** len(family.verified), -1).sum(axis=2)
    return [*table[:, 0], table[:, 1:].sum()][: family.outcomes]


def assert_as_written(family, rows):
    found = oracles.walked(family, rows, method="sector")
    np.testing.assert_allclose(found, [on_qsim(family, row) for row in rows], atol=3e-5)


def fermions(seed, mapping, taper):
    """Complex hops, a repulsion and a pair hop on four modes, with an observable that hops."""
    rng = np.random.default_rng(seed)
    a, b, c, d = rng.permutation(4)
    terms = []
    for out, back in [(f"{a}^ {b}", f"{b}^ {a}"), (f"{a}^ {c}^ {b} {d}", f"{d}^ {b}^ {c} {a}")]:
        z = complex(*rng.normal(size=2).round(3))
        terms += [f"{z} [{out}]", f"{z.conjugate()} [{back}]"]
    terms += [f"0.7 [{a}^ {a} {b}^ {b}]", f"0.4 [{c}^ {d}]", f"0.4 [{d}^ {c}]"]
    bits = "".join("1" if mode in (b, d) else "0" for mode in range(4))
    return Experiment(
        hamiltonian={"terms": " + ".join(terms), "mapping": mapping, "taper": taper},
        state=bits,
        cooling=COOLING,
        observables={"hop": f"1 [{a}^ {b}] + 1 [{b}^ {a}]"},
    ).problem()


@pytest.mark.parametrize(  # every pair of choices occurs
    ("gateset", "mapping", "taper", "control"),
    [
        ("cz", "jordan-wigner", False, "auto"),
        ("cz", "bravyi-kitaev", True, "controlled"),
        ("sqrt_iswap", "jordan-wigner", True, "auto"),
        ("sqrt_iswap", "bravyi-kitaev", False, "controlled"),
        ("sycamore", "jordan-wigner", True, "controlled"),
        ("sycamore", "bravyi-kitaev", False, "auto"),
    ],
)
def test_fermions_have_the_probabilities_of_the_written_circuits(gateset, mapping, taper, control):
    seed = [len(gateset), len(mapping), taper, len(control)]
    chosen = design(fermions(seed, mapping, taper), gateset=gateset, control=control)
    assert_as_written(energy_test(chosen, 0.3).family, [(2, 0, 0), (1, 0, 1)])
    assert_as_written(observable_tests(chosen, 0.3)[-1][-1].family, [(1, 1, 1)])


@settings(max_examples=8)
@given(oracles.problems, st.sampled_from(["auto", "controlled"]), st.sampled_from([1, 2, 4]))
def test_any_problem_has_the_probabilities_of_the_written_circuits(problem, control, order):
    chosen = design(problem, control=control, order=order)
    assert_as_written(observable_tests(chosen, 0.2)[-1][-1].family, ROWS[: 2 if order == 4 else 3])
    plain = design(dataclasses.replace(problem, observables={}), control=control)
    assert_as_written(energy_test(plain, 0.2).family, [(0, 0, 0), (2, 0, 1)])


@functools.cache
def networked():
    problem = fermions(0, "jordan-wigner", False)
    return design(problem, control="reference", dedicated_ancilla=True)


@pytest.mark.parametrize(
    "protection", [Protection(verification=False), Protection(fold=3), Protection(decoupling=True)]
)
def test_protected_circuits_keep_their_probabilities(protection):
    assert_as_written(observable_tests(networked(), 0.3, protection)[-1][0].family, ROWS[:2])


def test_terms_that_act_once_are_followed_at_each_depth():
    ring = oracles.xxz_ring(4)
    prepared = cirq.FrozenCircuit(cirq.H(cirq.LineQubit(1)), cirq.X(cirq.LineQubit(2)))
    chosen = design(dataclasses.replace(ring, state=prepared), control="controlled")
    family = energy_test(chosen, 0.2).family
    assert family.middle_at is not None
    assert_as_written(family, [(0, 0, 0), (1, 0, 1), (3, 0, 0)])


def test_a_piece_of_unknown_action_inside_a_network_falls_back_to_qsim():
    family = energy_test(networked(), 0.3).family
    opaque = dataclasses.replace(family, step=dataclasses.replace(family.step, action=None))
    with pytest.raises(InputError, match="action is not known"):
        oracles.walked(opaque, [(2, 0, 0)], method="sector")
    np.testing.assert_allclose(
        oracles.walked(opaque, [(2, 0, 0)])[0], on_qsim(family, (2, 0, 0)), atol=3e-5
    )


def test_counts_do_not_depend_on_what_was_simulated_before():
    chosen = design(oracles.xxz_ring(6, ["Z0 Z1"]))
    rows = np.array([(j, k, j % 2) for j in range(0, 40, 2) for k in range(0, 30, 3)])
    requests = [
        Request("r", tests[0].family, rows, np.full(len(rows), 10**6), 3)
        for tests in observable_tests(chosen, 0.1)
    ]
    together = list(QsimBackend(method="sector").sample(requests))[1][1]
    alone = next(QsimBackend(method="sector").sample(requests[1:]))[1]
    np.testing.assert_array_equal(together.histogram, alone.histogram)


def chain(sites, bits, jz=0.0, **tables):
    model = {"model": "xxz", "sites": sites, "jxy": 1, "jz": jz, "periodic": False}
    return Experiment(hamiltonian=model, state=bits.ljust(sites, "0"), cooling=COOLING, **tables)


def test_a_particle_crosses_the_end_of_a_word_as_a_free_particle_does():
    sites, start, step, steps = 70, 62, 0.005, 200
    test = energy_test(design(chain(sites, "0" * start + "1").problem()), step)
    real, imaginary = oracles.walked(test.family, [(steps, 0, 0), (steps, 0, 1)])[:, :2] @ [1, -1]
    energies, modes = np.linalg.eigh(2 * (np.eye(sites, k=1) + np.eye(sites, k=-1)))
    exact = modes[start] ** 2 @ np.exp(-1j * energies * step * steps)
    assert real + 1j * imaginary == pytest.approx(exact, abs=1e-4)


def test_the_result_names_the_method_which_can_be_forced_or_refused():
    tables = {"circuit": {"step": 0.05}}
    assert cirqcool.plan(chain(16, "11", **tables)).to_dict()["parameters"]["method"] == "sector"
    for sites, bits, asked, used in [
        (16, "11", "auto", "sector"),
        (16, "11", "state_vector", "state_vector"),
        (16, "10" * 8, "auto", "state_vector"),
        (6, "1010", "sector", "sector"),
    ]:
        result = cirqcool.run(chain(sites, bits, backend={"method": asked}, **tables))
        assert result.parameters["method"] == used
    with pytest.raises(InputError, match="cannot hold noise"):
        cirqcool.run(chain(4, "11", backend={"method": "sector"}, noise={"readout": [0.1, 0.1]}))


def test_a_sector_too_large_is_refused_before_anything_is_compiled(monkeypatch):
    monkeypatch.setattr(cirqcool.compiler, "design", None)
    with pytest.raises(InputError, match=r"sector of about 10\^29 states is too large for memory"):
        cirqcool.run(chain(100, "10" * 50))


def test_the_search_for_states_stops_at_the_limit_of_memory(monkeypatch):
    family = energy_test(design(chain(40, "111").problem()), 0.1).family
    monkeypatch.setattr(machine, "memory_bytes", lambda: 2**20)
    with pytest.raises(InputError, match=r"too large for memory.*reach more than"):
        oracles.walked(family, [(1, 0, 0)])


def test_the_bound_counts_each_conserved_number():
    hubbard = {"model": "hubbard", "sites": 6, "coulomb": 4}
    problem = Experiment(hamiltonian=hubbard, state="100110000000", cooling=COOLING).problem()
    start = Basis.of_masks([0b11001], 12)
    conserved = conserved_quantities(problem.hamiltonian, 12)
    assert reach.reach_bound(conserved, start) == math.comb(6, 2) * math.comb(6, 1)


def test_a_passage_keeps_only_the_states_that_do_not_cancel():
    turn = cirqcool.gates.Gate((1,), cirq.unitary(cirq.H))
    basis = Basis.of_masks([0b001, 0b100], 3)
    passage, after = chains.passage([turn, turn], basis, most=10)
    np.testing.assert_array_equal(after.words, basis.words)
    np.testing.assert_allclose(passage(np.eye(2)), np.eye(2), atol=1e-15)
