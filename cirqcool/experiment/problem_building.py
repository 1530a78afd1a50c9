"""From the [hamiltonian], [state] and [observables] tables to a problem on qubits."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import cirq

from cirqcool.errors import InputError
from cirqcool.experiment.hamiltonian_table import ACTIVE_SPACE, HamiltonianTable
from cirqcool.experiment.state_building import StateBuilder
from cirqcool.experiment.state_table import StateTable
from cirqcool.problems.assembly import State, assemble
from cirqcool.problems.chemistry.geometry import is_file_name, parse_geometry, read_xyz
from cirqcool.problems.chemistry.integrals import (
    ActiveSpace,
    Integrals,
    active_integrals,
    electronic_hamiltonian,
)
from cirqcool.problems.chemistry.molecules import molecular_integrals
from cirqcool.problems.chemistry.pair_orbitals import in_pair_orbitals
from cirqcool.problems.encoding import label_note, on_indices
from cirqcool.problems.models import lattice_models
from cirqcool.problems.models.graphs import graph_lattice
from cirqcool.problems.models.lattices import Lattice, count_sites, regular_lattice
from cirqcool.problems.operator import Operator, require_size, reverse_qubits
from cirqcool.problems.problem import Problem
from cirqcool.problems.question_operators import LEVELS, QuestionInput
from cirqcool.problems.readers.formats import read_hamiltonian
from cirqcool.problems.readers.objects import Source, qubit_indices, to_source


def build_problem(
    hamiltonian: HamiltonianTable,
    state: StateTable,
    observables: Mapping[str, Any],
    directory: Path,
    question: QuestionInput = LEVELS,
) -> Problem:
    """The problem on qubits. Files are looked for relative to `directory`.

    A state that needs a search is not yet there, but requested.
    """
    space = ActiveSpace(hamiltonian.active_electrons, hamiltonian.active_orbitals)
    source = _load_source(hamiltonian, space, directory)
    _refuse_idle_keys(hamiltonian, source)
    if isinstance(source, Integrals):
        active = active_integrals(source, space)
        paired = hamiltonian.mapping == "paired"
        source = electronic_hamiltonian(in_pair_orbitals(active) if paired else active)
    mapping = hamiltonian.mapping or "jordan-wigner"

    def assembled(initial: State | None, width: int | None) -> Problem:
        return assemble(
            source,
            initial,
            observables,
            state_width=width,
            mapping=mapping,
            reverse_labels=bool(hamiltonian.reverse_labels),
            question=question,
        )

    return StateBuilder(source, assembled, mapping, bool(hamiltonian.taper)).problem(
        state, directory
    )


def named_files(hamiltonian: HamiltonianTable, state: StateTable) -> list[str]:
    """The paths, as written, of the files that the tables refer to."""
    geometry = hamiltonian.molecule if is_file_name(hamiltonian.molecule or "") else None
    named = (hamiltonian.file, geometry, *state.all_circuits)
    return [path for path in named if isinstance(path, str)]


def _load_source(table: HamiltonianTable, space: ActiveSpace, directory: Path) -> Source:
    if table.model is not None:
        return _model(table.model, table)
    if table.file is not None:
        return read_hamiltonian(directory / table.file, key=table.key)
    if (molecule := table.molecule) is not None:
        return molecular_integrals(
            read_xyz(directory / molecule) if is_file_name(molecule) else parse_geometry(molecule),
            basis=table.basis or "sto-3g",
            charge=table.charge or 0,
            spin=table.spin,
            space=space,
        )
    return to_source(table.terms, "terms")


def _model(name: str, table: HamiltonianTable) -> Operator:
    keys = lattice_models.PARAMETERS[name]
    parameters = {key: value for key, value in table if key in keys and value is not None}
    model = lattice_models.lattice_model(name, _lattice(table), parameters)
    if table.terms is None:
        return model
    return lattice_models.with_terms(model, _further_terms(table))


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
    terms = on_indices(source, qubit_indices(qubits), "terms")
    if not terms.dense:
        return terms
    ordered = reverse_qubits(terms) if table.reverse_labels else terms
    return replace(ordered, notes=(label_note(bool(table.reverse_labels)),))


def _refuse_idle_keys(table: HamiltonianTable, source: Source) -> None:
    """Whether some keys apply shows only in what a file or an object turns out to hold."""
    molecular = isinstance(source, Integrals)
    dense = isinstance(source, Operator) and source.dense
    if table.model is not None and table.terms is not None:
        dense = _further_terms(table).dense
    if table.mapping == "paired" and not molecular:
        raise InputError(
            'mapping = "paired" applies to molecular integrals, and this Hamiltonian has none. '
            "Remove it, or choose another mapping."
        )
    needs = {
        **dict.fromkeys(ACTIVE_SPACE, (molecular, "molecular integrals")),
        "mapping": (molecular or (isinstance(source, Operator) and source.fermionic), "fermions"),
        "reverse_labels": (dense, "dense labels like XIZ"),
    }
    for key, (applies, what) in needs.items():
        if getattr(table, key) is not None and not applies:
            raise InputError(
                f"The key {key} applies to {what}, and this Hamiltonian has none. Remove it."
            )
