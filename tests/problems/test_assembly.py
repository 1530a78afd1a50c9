import cirq
import numpy as np
import openfermion
import pytest
import sympy

from cirqcool.errors import InputError
from cirqcool.problems import exact_levels

A, B, C = cirq.LineQubit.range(3)
GRID = cirq.GridQubit.rect(1, 3)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("mapping", ["jordan-wigner", "bravyi-kitaev"])
def test_complex_fermion_operators_map_as_in_openfermion(build, mapping, seed):
    interaction = openfermion.random_interaction_operator(5, real=False, seed=seed)
    ladders = openfermion.get_fermion_operator(interaction)
    expected = getattr(openfermion, mapping.replace("-", "_"))(ladders).terms
    for terms in (interaction, ladders, str(ladders)):
        mapped = build("10110", terms=terms, mapping=mapping).hamiltonian
        assert mapped == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("bits", ["1011001", "0110111"])
def test_bits_are_occupations_under_bravyi_kitaev(build, bits):
    numbers = {f"n{mode}": f"[{mode}^ {mode}]" for mode in range(7)}
    problem = build(bits, terms="[0^ 0]", mapping="bravyi-kitaev", observables=numbers)
    assert problem.state != tuple(map(int, bits))
    assert list(exact_levels(problem)[0].observables.values()) == list(map(int, bits))


def test_small_terms_stay_and_cancelled_ones_go(build):
    problem = build("0", terms="1e3 [Z0] + 1e-20 [X0] + 0.1 [Y0] + 0.2 [Y0] - 0.3 [Y0]")
    assert problem.hamiltonian == {((0, "Z"),): 1e3, ((0, "X"),): 1e-20}
    hopping = build("10", terms="[0^ 0] + 2e-14 [0^ 1] + 2e-14 [1^ 0]").hamiltonian
    assert hopping[(0, "X"), (1, "X")] == 1e-14


def test_imaginary_parts_at_rounding_level_are_accepted(build):
    assert build("0", terms="(1+1e-16j) [Z0] + 1e-17j [X0]").hamiltonian == {((0, "Z"),): 1}


def test_a_longer_state_adds_untouched_qubits(build):
    problem = build("010", terms=cirq.X(B), observables={"z": openfermion.QubitOperator("Z2")})
    assert (problem.n_qubits, problem.hamiltonian) == (3, {((1, "X"),): 1})
    assert build(circuit=cirq.Circuit(cirq.H(C)), terms="Z0").n_qubits == 3
    assert build(circuit=cirq.Circuit(cirq.H(A)), terms="Z2").n_qubits == 3


def test_other_qubits_share_one_sorted_order(build):
    problem = build(
        terms=cirq.Z(GRID[2]) + 2,
        circuit=cirq.Circuit(cirq.X(GRID[1])),
        observables={"x": cirq.X(GRID[0]) * cirq.Y(GRID[2])},
    )
    assert problem.hamiltonian == {((2, "Z"),): 1, (): 2}
    assert problem.state == cirq.FrozenCircuit(cirq.X(B))
    assert problem.observables == {"x": {((0, "X"), (2, "Y")): 1}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"terms": "(1+1e-3j) [Z0]"}, "Hermitian"),
        ({"terms": "1e9 [] + 1e-3j [Z0]"}, "Hermitian"),
        ({"terms": "[0^ 1]"}, "Hermitian"),
        ({"terms": 1j * cirq.Z(A)}, "Hermitian"),
        ({"observables": {"o": "1j [Z0]"}}, "observable o must be Hermitian"),
        ({"terms": openfermion.QubitOperator("Z0", float("nan"))}, "NaN"),
        ({"terms": cirq.Z(A) * float("nan")}, "NaN"),
        ({"terms": cirq.Z(A) + cirq.X(B) * float("inf")}, "NaN"),
        (
            {"terms": openfermion.InteractionOperator(0, np.eye(2) * np.nan, np.zeros((2,) * 4))},
            "NaN",
        ),
        ({"terms": openfermion.QubitOperator("Z0", sympy.Symbol("t"))}, "symbolic"),
        ({"terms": cirq.PauliString({A: "Z"}, coefficient=sympy.Symbol("t"))}, "symbolic"),
        ({"terms": 3}, "must be an operator"),
        ({"terms": "Z0 - 0.5"}, "cannot read"),
        ({"terms": "Z2"}, "wrong length"),
        ({"terms": "ZII"}, "wrong length"),
        ({"terms": None, "model": "xxz", "sites": 2, "bits": "010"}, "wrong length"),
        ({"terms": "[0^ 0]", "bits": None}, r"\[state\]"),
        ({"observables": {"o": "Z2"}}, "spans 3 qubits"),
        ({"terms": "ZZ", "observables": {"o": "Z"}}, "spans 1 qubits"),
        ({"observables": {"o": "number"}}, "needs a fermionic"),
        ({"observables": {"o": "[0^ 0]"}}, "need a fermionic"),
        ({"terms": "[0^ 0]", "observables": {"o": "dipole_z"}}, "dipole integrals"),
        ({"terms": "[0^ 0]", "bits": "100", "observables": {"o": "s_z"}}, "two modes"),
        ({"terms": cirq.Z(A) * cirq.Z(GRID[0])}, "one kind"),
        ({"terms": cirq.Z(cirq.LineQubit(-1))}, "index from 0"),
        ({"terms": "ZZ", "observables": {"o": cirq.Z(GRID[1])}}, "all 2 must appear"),
    ],
)
def test_parts_that_do_not_fit_are_refused(build, keys, message):
    with pytest.raises(InputError, match=message):
        build(**{"bits": "01", "terms": "Z0", **keys})


def test_qubits_that_the_terms_skip_are_noted(build):
    assert "does not act on these: [0]" in build("000", terms="X1 X2 + Z1").notes[0]
    assert not build("00", terms="X0 X1 + Z1").notes


def test_a_constant_with_no_state_is_refused_as_a_constant(build):
    with pytest.raises(InputError, match="is a constant"):
        build(terms="2 [] + X0 - X0")
