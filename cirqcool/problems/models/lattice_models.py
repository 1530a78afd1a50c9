"""Spin models and the Fermi-Hubbard model on chains, rings and rectangular grids."""

from collections.abc import Mapping
from dataclasses import dataclass

from cirqcool.errors import InputError
from cirqcool.problems.operator import Operator, collect, require_size

#: A number of sites in a row, or (rows, columns). Sites are numbered row by row.
Sites = int | tuple[int, int]


@dataclass(frozen=True)
class SpinModel:
    """The axes that bonds couple, the keys that set their strengths, and the field."""

    axes: str
    couplings: tuple[str, ...]
    field_axis: str = "Z"
    default_field: float = 0.0


_COUPLED_AXES = {"j": "XYZ", "jxy": "XY", "jx": "X", "jy": "Y", "jz": "Z"}
_ISING = SpinModel("Z", ("j", "jz"), field_axis="X", default_field=1.0)
SPIN_MODELS = {
    "xxz": SpinModel("XYZ", ("jxy", "jz")),
    "heisenberg": SpinModel("XYZ", ("j", "jxy", "jx", "jy", "jz")),
    "xy": SpinModel("XY", ("j", "jxy", "jx", "jy")),
    "ising": _ISING,
    "transverse-field-ising": _ISING,
}
HUBBARD_PARAMETERS = ("tunneling", "coulomb", "chemical_potential")

#: The numerical parameters that each model takes.
PARAMETERS = {name: (*model.couplings, "field") for name, model in SPIN_MODELS.items()} | {
    "hubbard": HUBBARD_PARAMETERS
}


def lattice_model(
    name: str, sites: Sites, parameters: Mapping[str, float], *, periodic: bool = False
) -> Operator:
    """The model of that name, with any of its `PARAMETERS`."""
    rows, columns = (1, sites) if isinstance(sites, int) else sites
    if min(rows, columns) < 1 or rows * columns < 2:
        raise InputError(f"A lattice needs two sites or more, and sites is {sites}. Raise it.")
    require_size(qubits=rows * columns)
    if name == "hubbard":
        return _hubbard(rows, columns, parameters, periodic)
    return _spin_model(SPIN_MODELS[name], rows, columns, parameters, periodic)


def _spin_model(
    model: SpinModel, rows: int, columns: int, parameters: Mapping[str, float], periodic: bool
) -> Operator:
    """H = Σ_bonds (jx·XX + jy·YY + jz·ZZ) + field·Σ_sites Z, or X for the Ising model."""
    import openfermion

    strengths = {axis: _strength(axis, parameters) for axis in model.axes}
    field = parameters.get("field", model.default_field)
    lattice = openfermion.HubbardSquareLattice(columns, rows, periodic=periodic)
    bonds = sorted(sorted(bond) for bond in lattice.neighbors_iter(ordered=False))
    terms = [(((i, axis), (j, axis)), value) for i, j in bonds for axis, value in strengths.items()]
    fields = [(((site, model.field_axis),), field) for site in lattice.site_indices]
    coupling = " + ".join(f"{value:g}·{axis}{axis}" for axis, value in strengths.items())
    note = (
        f"H has {coupling} on each of {len(bonds)} bonds, "
        f"and {field:g}·{model.field_axis} on each of {lattice.n_sites} sites."
    )
    return Operator(collect([*terms, *fields]), lattice.n_sites, fixed=True, notes=(note,))


def _strength(axis: str, parameters: Mapping[str, float]) -> float:
    keys = [key for key in parameters if axis in _COUPLED_AXES.get(key, "")]
    if len(keys) > 1:
        raise InputError(
            f"One key may set the {axis}{axis} coupling, and both {keys[0]} and {keys[1]} do. "
            "Remove one of them."
        )
    return parameters[keys[0]] if keys else 1.0


def _hubbard(rows: int, columns: int, parameters: Mapping[str, float], periodic: bool) -> Operator:
    """H = −tunneling·Σ (a†ᵢaⱼ + a†ⱼaᵢ) + coulomb·Σ n↑n↓ − chemical_potential·Σ n."""
    import openfermion

    if "coulomb" not in parameters:
        raise InputError("The Hubbard model needs its on-site repulsion U. Add, say, coulomb = 4.")

    def unit_part(name: str) -> dict:
        # Built at strength 1 and scaled afterwards, because OpenFermion drops weak terms.
        strengths = dict.fromkeys(HUBBARD_PARAMETERS, 0.0) | {name: 1.0}
        return openfermion.fermi_hubbard(columns, rows, periodic=periodic, **strengths).terms

    terms = collect(
        (term, strength * value)
        for name, strength in {"tunneling": 1.0, **parameters}.items()
        for term, value in unit_part(name).items()
    )
    return Operator(terms, 2 * rows * columns, fermionic=True, fixed=True)
