"""From the [hamiltonian], [state] and [observables] tables to a problem on qubits."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cirqcool.experiment.hamiltonian_loading import load_hamiltonian
from cirqcool.experiment.hamiltonian_table import HamiltonianTable
from cirqcool.experiment.state_building import StateBuilder
from cirqcool.experiment.state_table import StateTable
from cirqcool.problems.assembly import GivenState, assemble
from cirqcool.problems.chemistry.geometry import is_file_name
from cirqcool.problems.problem import Problem
from cirqcool.problems.question_operators import LEVELS, QuestionInput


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
    source = load_hamiltonian(hamiltonian, directory)
    mapping = "jordan-wigner" if hamiltonian.mapping is None else hamiltonian.mapping

    def assembled(initial: GivenState | None, width: int | None) -> Problem:
        return assemble(
            source,
            initial,
            observables,
            state_width=width,
            mapping=mapping,
            reverse_labels=hamiltonian.reverse_labels,
            question=question,
        )

    builder = StateBuilder(source, assembled, mapping, hamiltonian.taper)
    return builder.problem(state, directory)


def named_files(hamiltonian: HamiltonianTable, state: StateTable) -> list[str]:
    """The paths, as written, of the files that the tables refer to."""
    molecule = hamiltonian.molecule
    geometry = molecule if isinstance(molecule, str) and is_file_name(molecule) else None
    named = (hamiltonian.file, geometry, *state.all_circuits)
    return [path for path in named if isinstance(path, str)]
