"""The [hamiltonian] table: a model, terms, a file, a molecule or integrals."""

from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, Self

import networkx
import numpy as np
from pydantic import (
    BeforeValidator,
    PlainSerializer,
    WrapValidator,
    model_validator,
)

from cirqcool.errors import InputError, suggestion
from cirqcool.experiment.table import Integer, Real, Table, path_as_text
from cirqcool.problems.chemistry.active_space import ActiveSpace
from cirqcool.problems.chemistry.geometry import Unit
from cirqcool.problems.chemistry.integrals import Integrals
from cirqcool.problems.chemistry.pyscf_objects import is_pyscf
from cirqcool.problems.mappings import MappingName
from cirqcool.problems.models import lattice_models
from cirqcool.problems.models.graphs import parse_bond
from cirqcool.problems.models.lattices import LatticeName, Periodic, Sites
from cirqcool.problems.readers.text import excerpt

ACTIVE_SPACE = ("active_electrons", "active_orbitals")
_GEOMETRY_KEYS = ("basis", "ecp", "unit", "charge", "spin")
#: The keys that may go with each source, besides taper and a model's own parameters.
_SOURCE_KEYS = {
    "model": ("sites", "lattice", "periodic", "bonds", "terms", "reverse_labels"),
    "terms": ("mapping", "reverse_labels", *ACTIVE_SPACE),
    "file": ("key", "mapping", "reverse_labels", *ACTIVE_SPACE),
    "molecule": (*_GEOMETRY_KEYS, "mapping", *ACTIVE_SPACE),
    "one_body": ("two_body", "constant", "electrons", "spin", "mapping", *ACTIVE_SPACE),
}


_UNIT_SPELLINGS = {"au": "bohr", "a.u.": "bohr", "ang": "angstrom", "ångström": "angstrom"}


def _lower_case(value: Any) -> Any:
    return value.strip().lower().replace("_", "-") if isinstance(value, str) else value


class _Opaque:
    """Carries an operator object through a dump, which would take it apart."""

    def __init__(self, value: Any) -> None:
        self.value = value


#: Text, or an operator object that survives `model_dump` and validation unchanged.
OperatorInput = Annotated[
    Any,
    PlainSerializer(lambda value: value if isinstance(value, str | None) else _Opaque(value)),
    BeforeValidator(lambda value: value.value if isinstance(value, _Opaque) else value),
]
TextOrPath = Annotated[str | None, BeforeValidator(path_as_text)]


def _one_message(rule: str, remedy: str) -> WrapValidator:
    """A key that takes several forms would otherwise be refused once for each."""

    def validator(value: Any, validate: Callable[[Any], Any]) -> Any:
        try:
            return validate(value)
        except ValueError as error:
            raise InputError(f"{rule}, and is {excerpt(value)}. {remedy}") from error

    return WrapValidator(validator)


def _bond_list(value: Any) -> Any:
    if value is None or isinstance(value, networkx.Graph):
        return value
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise InputError(
            f"bonds must be a list, and is {excerpt(value)}. "
            "Write it as in bonds = [[0, 1], [1, 2, 0.5]]."
        )
    return tuple(map(parse_bond, value.tolist() if isinstance(value, np.ndarray) else value))


#: One number, or one for each bond or site.
Strength = Annotated[
    Real | tuple[Real, ...] | None,
    _one_message("This must be a number or a list of numbers, all finite", "Correct that value."),
]
SitesInput = Annotated[
    Sites | None,
    _one_message(
        "sites must be a whole number or [rows, columns]",
        "Write it as in sites = 8 or sites = [2, 3].",
    ),
]
PeriodicInput = Annotated[
    Periodic | None,
    _one_message(
        "periodic must be true or false, or one of them for the rows and one for the columns",
        "Write it as in periodic = true or periodic = [false, true].",
    ),
]
#: One name for all elements, or a table of names by element.
NamesInput = Annotated[
    str | dict[str, str] | None,
    _one_message(
        "This must be a name, or a table of names by element",
        'Write it as in "6-31g" or { Li = "6-31g", H = "sto-3g" }.',
    ),
]
OrbitalsInput = Annotated[
    Integer | tuple[Integer, ...] | None,
    _one_message(
        "active_orbitals must be a number of orbitals, or a list of them",
        "Write it as in active_orbitals = 4 or active_orbitals = [1, 2, 5].",
    ),
]


def _geometry_or_object(value: Any) -> Any:
    value = path_as_text(value.value if isinstance(value, _Opaque) else value)
    if not (isinstance(value, str | Integrals | None) or is_pyscf(value)):
        raise InputError(
            "molecule must be a geometry as text, a file's name, or an object of PySCF, and is "
            f'{excerpt(value)}. Write it as in "H 0 0 0; H 0 0 0.7414".'
        )
    return value


def _unit_name(value: Any) -> Any:
    name = _lower_case(value)
    return _UNIT_SPELLINGS.get(name, name) if isinstance(name, str) else name


class HamiltonianTable(Table):
    """One source, and the keys that go with it.

    The source is a `model`, `terms`, a `file`, a `molecule`, or the arrays `one_body` and
    `two_body`. `terms` may also stand beside a model, and are then added to it.
    """

    model: Annotated[str | None, BeforeValidator(_lower_case)] = None
    sites: SitesInput = None
    lattice: Annotated[LatticeName | None, BeforeValidator(_lower_case)] = None
    periodic: PeriodicInput = None
    bonds: Annotated[Any, BeforeValidator(_bond_list)] = None
    j: Strength = None
    jxy: Strength = None
    jx: Strength = None
    jy: Strength = None
    jz: Strength = None
    j2: Strength = None
    field: Strength = None
    tunneling: Strength = None
    coulomb: Strength = None
    chemical_potential: Strength = None

    terms: OperatorInput = None
    file: TextOrPath = None
    key: str | None = None
    reverse_labels: bool | None = None

    molecule: Annotated[OperatorInput, BeforeValidator(_geometry_or_object)] = None
    basis: NamesInput = None
    ecp: NamesInput = None
    unit: Annotated[Unit | None, BeforeValidator(_unit_name)] = None
    charge: Integer | None = None
    spin: Integer | None = None
    active_electrons: Integer | None = None
    active_orbitals: OrbitalsInput = None

    one_body: Any = None
    two_body: Any = None
    constant: Real | None = None
    electrons: Integer | None = None

    mapping: Annotated[MappingName | None, BeforeValidator(_lower_case)] = None
    taper: bool = False

    @property
    def active_space(self) -> ActiveSpace:
        return ActiveSpace(self.active_electrons, self.active_orbitals)

    @model_validator(mode="after")
    def _keys_fit_the_source(self) -> Self:
        given = [key for key, value in self if value is not None]
        sources = [key for key in _SOURCE_KEYS if key in given]
        if sources == ["model", "terms"]:  # These terms are added to the model.
            sources = ["model"]
        if len(sources) != 1:
            raise InputError(
                "[hamiltonian] needs exactly one of model, terms, file, molecule and one_body, "
                f"and has {' and '.join(sources) if sources else 'none'}. Give one of them."
            )
        allowed = [*_SOURCE_KEYS[sources[0]], *self._model_keys(), "taper"]
        source = f"the {self.model} model" if self.model else sources[0]
        for key in given:
            if key not in allowed and key not in sources:
                raise InputError(
                    f"The key {key} does not apply to {source}, which takes "
                    f"{', '.join(allowed)}. Remove it."
                )
        self._require_complete_arrays()
        self._refuse_keys_beside_pyscf()
        return self

    def _require_complete_arrays(self) -> None:
        if self.one_body is not None and (self.two_body is None or self.electrons is None):
            raise InputError(
                "Integrals as arrays need one_body, two_body and electrons. Add what is missing."
            )

    def _refuse_keys_beside_pyscf(self) -> None:
        idle = [key for key in _GEOMETRY_KEYS if getattr(self, key) is not None]
        if idle and not isinstance(self.molecule, str | None):
            raise InputError(
                f"The key {idle[0]} does not apply to a PySCF object, which has its own. Remove it."
            )

    def _model_keys(self) -> tuple[str, ...]:
        if self.model is None:
            return ()
        if self.model not in lattice_models.PARAMETERS:
            nearest = suggestion(self.model, lattice_models.PARAMETERS)
            raise InputError(f"There is no model {self.model!r}. {nearest}")
        self._require_lattice_or_bonds()
        fermionic = self.model not in lattice_models.SPIN_MODELS
        return (*lattice_models.PARAMETERS[self.model], *(["mapping"] if fermionic else []))

    def _require_lattice_or_bonds(self) -> None:
        if self.bonds is None and self.sites is None:
            raise InputError(
                "A model needs its size. Add, say, sites = 8 or sites = [2, 3], or list its bonds."
            )
        shaped = self.lattice is not None or bool(self.periodic) or isinstance(self.sites, tuple)
        if self.bonds is not None and shaped:
            raise InputError(
                "bonds stand in place of a lattice. Remove lattice and periodic, and give sites "
                "as one number or not at all."
            )
