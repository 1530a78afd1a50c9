"""The [hamiltonian] and [state] tables, and the problem that they describe."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Self

import cirq
from pydantic import (
    BeforeValidator,
    PlainSerializer,
    field_validator,
    model_validator,
)

from cirqcool.errors import InputError, suggestion
from cirqcool.problems import models
from cirqcool.problems.assembly import assemble
from cirqcool.problems.geometry import is_file_name, parse_geometry, read_xyz
from cirqcool.problems.integrals import ActiveSpace, Integrals, electronic_hamiltonian
from cirqcool.problems.mappings import MappingName
from cirqcool.problems.molecules import molecular_integrals
from cirqcool.problems.objects import Source, to_source
from cirqcool.problems.operator import Operator
from cirqcool.problems.problem import Problem
from cirqcool.problems.readers import read_hamiltonian
from cirqcool.problems.states import parse_bits, read_circuit
from cirqcool.problems.tapering import taper
from cirqcool.problems.text import excerpt
from cirqcool.workflow.table import Integer, Real, Table

_ACTIVE_SPACE = ("active_electrons", "active_orbitals")
#: The keys that may go with each source, besides taper and a model's own parameters.
_SOURCE_KEYS = {
    "model": ("sites", "periodic"),
    "terms": ("mapping", "reverse_labels", *_ACTIVE_SPACE),
    "file": ("key", "mapping", "reverse_labels", *_ACTIVE_SPACE),
    "molecule": ("basis", "charge", "spin", "mapping", *_ACTIVE_SPACE),
}


def _path_as_text(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _lower_case(value: Any) -> Any:
    return value.strip().lower().replace("_", "-") if isinstance(value, str) else value


class _Opaque:
    """Carries an OpenFermion operator through a dump, which would take it for an iterator."""

    def __init__(self, value: Any) -> None:
        self.value = value


#: Text, or an operator object that survives `model_dump` and validation unchanged.
OperatorInput = Annotated[
    Any,
    PlainSerializer(lambda value: _Opaque(value) if isinstance(value, Iterator) else value),
    BeforeValidator(lambda value: value.value if isinstance(value, _Opaque) else value),
]
TextOrPath = Annotated[str | None, BeforeValidator(_path_as_text)]


class HamiltonianTable(Table):
    """One source, which is `model`, `terms`, `file` or `molecule`, and the keys that go with it."""

    model: Annotated[str | None, BeforeValidator(_lower_case)] = None
    sites: models.Sites | None = None
    periodic: bool | None = None
    j: Real | None = None
    jxy: Real | None = None
    jx: Real | None = None
    jy: Real | None = None
    jz: Real | None = None
    field: Real | None = None
    tunneling: Real | None = None
    coulomb: Real | None = None
    chemical_potential: Real | None = None

    terms: OperatorInput = None
    file: TextOrPath = None
    key: str | None = None
    reverse_labels: bool | None = None

    molecule: TextOrPath = None
    basis: str | None = None
    charge: Integer | None = None
    spin: Integer | None = None
    active_electrons: Integer | None = None
    active_orbitals: Integer | None = None

    mapping: Annotated[MappingName | None, BeforeValidator(_lower_case)] = None
    taper: bool = False

    @field_validator("sites", mode="wrap")
    @classmethod
    def _one_message_for_sites(cls, value: Any, validate: Any) -> Any:
        try:
            return validate(value)
        except ValueError as error:
            raise InputError(
                f"sites must be a whole number or [rows, columns], and is {excerpt(value)}. "
                "Write it as in sites = 8 or sites = [2, 3]."
            ) from error

    @model_validator(mode="after")
    def _keys_fit_the_source(self) -> Self:
        given = [key for key, value in self if value is not None]
        sources = [key for key in _SOURCE_KEYS if key in given]
        if len(sources) != 1:
            raise InputError(
                "[hamiltonian] needs exactly one of model, terms, file and molecule, and has "
                f"{' and '.join(sources) or 'none'}. Give one of them."
            )
        allowed = [*_SOURCE_KEYS[sources[0]], *self._model_keys(), "taper"]
        source = f"the {self.model} model" if self.model else sources[0]
        for key in given:
            if key not in allowed and key not in sources:
                raise InputError(
                    f"The key {key} does not apply to {source}, which takes "
                    f"{', '.join(allowed)}. Remove it."
                )
        return self

    def _model_keys(self) -> tuple[str, ...]:
        if self.model is None:
            return ()
        if self.model not in models.PARAMETERS:
            raise InputError(
                f"There is no model {self.model!r}. {suggestion(self.model, models.PARAMETERS)}"
            )
        if self.sites is None:
            raise InputError("A model needs its size. Add, say, sites = 8 or sites = [2, 3].")
        fermionic = self.model not in models.SPIN_MODELS
        return (*models.PARAMETERS[self.model], *(["mapping"] if fermionic else []))


class StateTable(Table):
    """`bits`, qubit 0 first, or a `circuit` or its file. With neither, Hartree-Fock."""

    bits: str | None = None
    circuit: Annotated[Any, BeforeValidator(_path_as_text)] = None

    @field_validator("bits", mode="before")
    @classmethod
    def _bits_as_text(cls, value: Any) -> Any:
        if isinstance(value, list | tuple) and all(bit in (0, 1) for bit in value):
            value = "".join(str(int(bit)) for bit in value)
        if isinstance(value, str):
            parse_bits(value)
        elif value is not None:
            raise InputError(f'bits must be text, and is {excerpt(value)}. Write it as in "0101".')
        return value

    @model_validator(mode="after")
    def _one_kind_of_state(self) -> Self:
        if not isinstance(self.circuit, str | cirq.AbstractCircuit | None):
            raise InputError(
                f"circuit must be a file's name or a cirq.Circuit, and is {excerpt(self.circuit)}. "
                'Write it as in circuit = "prep.json".'
            )
        if self.bits is not None and self.circuit is not None:
            raise InputError("[state] takes bits or a circuit, and has both. Remove one of them.")
        return self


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
        names = models.PARAMETERS[table.model]
        parameters = {key: value for key, value in table if key in names and value is not None}
        periodic = bool(table.periodic)
        return models.lattice_model(table.model, table.sites, parameters, periodic=periodic)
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
        **dict.fromkeys(_ACTIVE_SPACE, (molecular, "molecular integrals")),
        "mapping": (molecular or (isinstance(source, Operator) and source.fermionic), "fermions"),
        "reverse_labels": (isinstance(source, Operator) and source.dense, "dense labels like XIZ"),
    }
    for key, (applies, what) in needs.items():
        if getattr(table, key) is not None and not applies:
            raise InputError(
                f"The key {key} applies to {what}, and this Hamiltonian has none. Remove it."
            )
