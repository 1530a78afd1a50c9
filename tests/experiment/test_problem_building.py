from pathlib import Path

import cirq
import openfermion
import pytest

from cirqcool.errors import InputError
from cirqcool.experiment.hamiltonian_table import HamiltonianTable
from cirqcool.experiment.problem_building import build_problem, named_files
from cirqcool.experiment.state_table import StateTable

A, B = cirq.LineQubit.range(2)


@pytest.mark.parametrize(
    "table",
    [
        HamiltonianTable(model="xxz", sites=[2, 3], jz=2, periodic=True),
        HamiltonianTable(model="xxz", bonds=[[0, 1], [2, 1, 0.5]], field=[1, 2, 3], terms="X0"),
        HamiltonianTable(molecule="H 0 0 0; H 0 0 1", mapping="Bravyi_Kitaev", taper=True),
        HamiltonianTable(file=Path("h.csv"), reverse_labels=True),
        HamiltonianTable(terms=cirq.X(A) + cirq.Z(B)),
        HamiltonianTable(terms=cirq.X(A) * cirq.Z(B)),
        HamiltonianTable(terms=openfermion.QubitOperator("X0")),
        StateTable(bits=[0, 1]),
        StateTable(circuit=cirq.Circuit(cirq.H(A))),
    ],
)
@pytest.mark.parametrize("exclude_unset", [True, False])
def test_tables_survive_a_dump(table, exclude_unset):
    assert dict(table.model_validate(table.model_dump(exclude_unset=exclude_unset))) == dict(table)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "exactly one .* has none"),
        ({"terms": "Z0", "file": "h"}, "has terms and file"),
        ({"model": "xzz", "sites": 2}, "Did you mean 'xxz'"),
        ({"model": "xxz"}, "needs its size"),
        ({"model": "xxz", "sites": 2.5}, "whole number or"),
        ({"model": "xxz", "sites": 2, "jz": True}, "must be a number"),
        ({"model": "xxz", "sites": 2, "jz": float("nan")}, "finite"),
        ({"model": "xy", "sites": 2, "jz": 1}, "jz does not apply to the xy model"),
        ({"model": "xxz", "sites": 2, "mapping": "jordan-wigner"}, "mapping does not apply"),
        ({"model": "xxz", "bonds": [[0, 1]], "lattice": "kagome"}, "in place of a lattice"),
        ({"model": "xxz", "bonds": "0 1"}, "must be a list"),
        ({"model": "xxz", "bonds": [[1, 1]]}, "two different sites"),
        ({"model": "xxz", "bonds": [[0, -1]]}, "counted from 0"),
        ({"model": "xxz", "bonds": [[0, 1, float("inf")]]}, "finite weight"),
        ({"model": "xxz", "sites": 2, "field": [1, "a"]}, "list of numbers"),
        ({"file": "h", "charge": 0}, "charge does not apply to file"),
    ],
)
def test_bad_hamiltonian_tables_are_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        HamiltonianTable(**keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"bits": "012"}, "0 and 1"),
        ({"bits": 1100}, "must be text"),
        ({"circuit": 3}, "cirq.Circuit"),
        ({"bits": "01", "circuit": "prep.json"}, "has both"),
    ],
)
def test_bad_state_tables_are_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        StateTable(**keys)


@pytest.mark.parametrize(
    ("key", "value"),
    [("mapping", "bravyi-kitaev"), ("active_orbitals", 2), ("reverse_labels", True), ("key", "a")],
)
def test_keys_that_do_not_fit_a_files_content_are_refused(tmp_path, key, value):
    (tmp_path / "h").write_text("1 [Z0]")
    with pytest.raises(InputError, match=f"{key} applies to"):
        build_problem(
            HamiltonianTable(file="h", **{key: value}), StateTable(bits="0"), {}, tmp_path
        )


def test_named_files_are_listed_as_written():
    prepared = StateTable(circuit="../prep.qasm")
    assert named_files(HamiltonianTable(file="a/h.csv"), prepared) == ["a/h.csv", "../prep.qasm"]
    assert named_files(HamiltonianTable(molecule="my h2.xyz"), StateTable()) == ["my h2.xyz"]
    assert named_files(HamiltonianTable(molecule="He 0 0 0"), StateTable(bits="11")) == []
