"""From the [hamiltonian] table to an operator: whatever its source, with its keys applied."""

from dataclasses import replace
from pathlib import Path

import cirq

from cirqcool.errors import InputError
from cirqcool.experiment.hamiltonian_table import ACTIVE_SPACE, HamiltonianTable
from cirqcool.problems.chemistry.active_space import active_integrals
from cirqcool.problems.chemistry.arrays import array_integrals
from cirqcool.problems.chemistry.geometry import is_file_name, parse_geometry, read_geometry
from cirqcool.problems.chemistry.integrals import Integrals, electronic_hamiltonian
from cirqcool.problems.chemistry.molecules import DEFAULT_BASIS, molecular_integrals
from cirqcool.problems.chemistry.pair_orbitals import in_pair_orbitals
from cirqcool.problems.chemistry.pyscf_objects import is_pyscf, pyscf_integrals
from cirqcool.problems.encoding import in_label_order, on_indices
from cirqcool.problems.models import lattice_models
from cirqcool.problems.models.graphs import graph_lattice
from cirqcool.problems.models.lattices import Lattice, count_sites, regular_lattice
from cirqcool.problems.operator import Operator, require_size
from cirqcool.problems.readers.formats import read_hamiltonian
from cirqcool.problems.readers.objects import Source, qubit_indices, to_source


def load_hamiltonian(table: HamiltonianTable, directory: Path) -> Operator | cirq.PauliSum:
    """The Hamiltonian, not yet on qubits. Files are looked for relative to `directory`."""
    if table.model is not None:
        return _model(table.model, table)
    source = _source(table, directory)
    _refuse_idle_keys(table, source)
    if not isinstance(source, Integrals):
        return source
    active = active_integrals(source, table.active_space)
    return electronic_hamiltonian(in_pair_orbitals(active) if table.mapping == "paired" else active)


def _source(table: HamiltonianTable, directory: Path) -> Source:
    if table.file is not None:
        return read_hamiltonian(directory / table.file, key=table.key, space=table.active_space)
    if isinstance(table.molecule, str):
        return _molecule(table.molecule, table, directory)
    if table.one_body is not None:
        assert table.electrons is not None
        return array_integrals(
            table.one_body,
            table.two_body,
            constant=0.0 if table.constant is None else table.constant,
            electrons=table.electrons,
            spin=table.spin,
        )
    given = table.terms if table.molecule is None else table.molecule
    if is_pyscf(given):
        return pyscf_integrals(given, table.active_space)
    return to_source(given, "terms")


def _molecule(text: str, table: HamiltonianTable, directory: Path) -> Integrals:
    if is_file_name(text):
        geometry = read_geometry(directory / text, table.unit)
    else:
        geometry = parse_geometry(text, table.unit)
    return molecular_integrals(
        geometry,
        basis=DEFAULT_BASIS if table.basis is None else table.basis,
        ecp=table.ecp,
        charge=table.charge,
        spin=table.spin,
        space=table.active_space,
    )


def _model(name: str, table: HamiltonianTable) -> Operator:
    keys = lattice_models.PARAMETERS[name]
    parameters = {key: value for key, value in table if key in keys and value is not None}
    model = lattice_models.lattice_model(name, _lattice(table), parameters)
    if table.terms is None:
        _refuse_idle_keys(table, model)
        return model
    further = _further_terms(table)
    _refuse_idle_keys(table, replace(model, dense=further.dense))
    return lattice_models.with_terms(model, in_label_order(further, table.reverse_labels))


def _lattice(table: HamiltonianTable) -> Lattice:
    if table.bonds is not None:
        assert not isinstance(table.sites, tuple)
        return graph_lattice(table.bonds, table.sites, second_neighbours=table.j2 is not None)
    assert table.sites is not None
    name = "square" if table.lattice is None else table.lattice
    require_size(qubits=count_sites(name, table.sites))
    return regular_lattice(name, table.sites, False if table.periodic is None else table.periodic)


def _further_terms(table: HamiltonianTable) -> Operator:
    """The terms beside a model, with their qubits numbered as the model's sites are."""
    source = to_source(table.terms, "terms")
    qubits = source.qubits if isinstance(source, cirq.PauliSum) else ()
    if not all(isinstance(qubit, cirq.LineQubit) for qubit in qubits):
        raise InputError("Terms beside a model name its sites by number. Use cirq.LineQubit.")
    return on_indices(source, qubit_indices(qubits), "terms")


def _refuse_idle_keys(table: HamiltonianTable, source: Source) -> None:
    """Whether some keys apply shows only in what a file or an object turns out to hold."""
    molecular = isinstance(source, Integrals)
    if table.mapping == "paired" and not molecular:
        raise InputError(
            'mapping = "paired" applies to molecular integrals over restricted orbitals, and this '
            "Hamiltonian has none. Remove it, or choose another mapping."
        )
    fermionic = molecular or (isinstance(source, Operator) and source.fermionic)
    labelled = isinstance(source, Operator) and (source.dense or source.qiskit_order)
    needs = {
        **dict.fromkeys(ACTIVE_SPACE, (molecular, "molecular integrals")),
        "mapping": (fermionic, "fermions"),
        "reverse_labels": (labelled, "dense labels like XIZ"),
    }
    for key, (applies, what) in needs.items():
        if getattr(table, key) is not None and not applies:
            raise InputError(
                f"The key {key} applies to {what}, and this Hamiltonian has none. Remove it."
            )
