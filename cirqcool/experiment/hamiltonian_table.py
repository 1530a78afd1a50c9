"""The [hamiltonian] table: a model, terms, a file or a molecule."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    PlainSerializer,
    field_validator,
    model_validator,
)

from cirqcool.errors import InputError, suggestion
from cirqcool.experiment.table import Integer, Real, Table, path_as_text
from cirqcool.problems.mappings import MappingName
from cirqcool.problems.models import lattice_models
from cirqcool.problems.readers.text import excerpt

ACTIVE_SPACE = ("active_electrons", "active_orbitals")
#: The keys that may go with each source, besides taper and a model's own parameters.
_SOURCE_KEYS = {
    "model": ("sites", "periodic"),
    "terms": ("mapping", "reverse_labels", *ACTIVE_SPACE),
    "file": ("key", "mapping", "reverse_labels", *ACTIVE_SPACE),
    "molecule": ("basis", "charge", "spin", "mapping", *ACTIVE_SPACE),
}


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
TextOrPath = Annotated[str | None, BeforeValidator(path_as_text)]


class HamiltonianTable(Table):
    """One source, which is `model`, `terms`, `file` or `molecule`, and the keys that go with it."""

    model: Annotated[str | None, BeforeValidator(_lower_case)] = None
    sites: lattice_models.Sites | None = None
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
        if self.model not in lattice_models.PARAMETERS:
            nearest = suggestion(self.model, lattice_models.PARAMETERS)
            raise InputError(f"There is no model {self.model!r}. {nearest}")
        if self.sites is None:
            raise InputError("A model needs its size. Add, say, sites = 8 or sites = [2, 3].")
        fermionic = self.model not in lattice_models.SPIN_MODELS
        return (*lattice_models.PARAMETERS[self.model], *(["mapping"] if fermionic else []))
