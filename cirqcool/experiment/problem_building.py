"""From the [hamiltonian], [state] and [observables] tables to a problem on qubits."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cirqcool.errors import InputError
from cirqcool.experiment.hamiltonian_table import ACTIVE_SPACE, HamiltonianTable
from cirqcool.experiment.state_table import StateTable
from cirqcool.problems.assembly import assemble
from cirqcool.problems.chemistry.geometry import is_file_name, parse_geometry, read_xyz
from cirqcool.problems.chemistry.integrals import ActiveSpace, Integrals, electronic_hamiltonian
from cirqcool.problems.chemistry.molecules import molecular_integrals
from cirqcool.problems.models import lattice_models
from cirqcool.problems.operator import Operator
from cirqcool.problems.problem import Problem
from cirqcool.problems.readers.circuits import parse_bits, read_circuit
from cirqcool.problems.readers.formats import read_hamiltonian
from cirqcool.problems.readers.objects import Source, to_source
from cirqcool.problems.tapering import taper


def build_problem(
    hamiltonian: HamiltonianTable,
    state: StateTable,
    observables: Mapping[str, Any],
    directory: Path,
) -> Problem:
    """The problem on qubits. Files are looked for relative to `directory`."""
    initial, width = state.circuit, None
    if state.bits is not None:
        initial = parse_bits(state.bits)
    elif isinstance(state.circuit, str):
        initial, width = read_circuit(directory / state.circuit)

    space = ActiveSpace(hamiltonian.active_electrons, hamiltonian.active_orbitals)
    source = _load_source(hamiltonian, space, directory)
    _refuse_idle_keys(hamiltonian, source)
    problem = assemble(
        electronic_hamiltonian(source, space) if isinstance(source, Integrals) else source,
        initial,
        observables,
        state_width=width,
        mapping=hamiltonian.mapping or "jordan-wigner",
        reverse_labels=bool(hamiltonian.reverse_labels),
    )
    return taper(problem) if hamiltonian.taper else problem


def named_files(hamiltonian: HamiltonianTable, state: StateTable) -> list[str]:
    """The paths, as written, of the files that the tables refer to."""
    geometry = hamiltonian.molecule if is_file_name(hamiltonian.molecule or "") else None
    return [path for path in (hamiltonian.file, geometry, state.circuit) if isinstance(path, str)]


def _load_source(table: HamiltonianTable, space: ActiveSpace, directory: Path) -> Source:
    if table.model is not None and table.sites is not None:
        names = lattice_models.PARAMETERS[table.model]
        parameters = {key: value for key, value in table if key in names and value is not None}
        periodic = bool(table.periodic)
        return lattice_models.lattice_model(table.model, table.sites, parameters, periodic=periodic)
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


def _refuse_idle_keys(table: HamiltonianTable, source: Source) -> None:
    """Whether some keys apply shows only in what a file or an object turns out to hold."""
    molecular = isinstance(source, Integrals)
    needs = {
        **dict.fromkeys(ACTIVE_SPACE, (molecular, "molecular integrals")),
        "mapping": (molecular or (isinstance(source, Operator) and source.fermionic), "fermions"),
        "reverse_labels": (isinstance(source, Operator) and source.dense, "dense labels like XIZ"),
    }
    for key, (applies, what) in needs.items():
        if getattr(table, key) is not None and not applies:
            raise InputError(
                f"The key {key} applies to {what}, and this Hamiltonian has none. Remove it."
            )
