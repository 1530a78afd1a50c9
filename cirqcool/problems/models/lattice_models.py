"""Spin models and the Fermi-Hubbard model on any lattice."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np

from cirqcool.errors import InputError
from cirqcool.problems.models.lattices import Lattice
from cirqcool.problems.operator import Operator, collect

#: One strength for all bonds or sites, or one for each.
Strength = float | tuple[float, ...]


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
PARAMETERS = {name: (*model.couplings, "j2", "field") for name, model in SPIN_MODELS.items()} | {
    "hubbard": HUBBARD_PARAMETERS
}


def lattice_model(name: str, lattice: Lattice, parameters: Mapping[str, Strength]) -> Operator:
    """The model of that name on a lattice, with any of its `PARAMETERS`."""
    if name == "hubbard":
        model = _hubbard(lattice, parameters)
    else:
        model = _spin_model(SPIN_MODELS[name], lattice, parameters)
    return replace(model, fixed=True, lattice=lattice, notes=(*lattice.notes, *model.notes))


def with_terms(model: Operator, extra: Operator) -> Operator:
    """A model with further terms on its own sites."""
    if extra.fermionic != model.fermionic and any(extra.terms.keys()):
        kind = "ladder terms such as [0^ 2]" if model.fermionic else "Pauli terms such as [Z0 Z1]"
        raise InputError(f"The terms beside this model must be {kind}. Write them in that form.")
    if extra.width > model.width or (extra.dense and extra.width != model.width):
        unit = "modes" if model.fermionic else "sites"
        raise InputError(
            f"The terms span {extra.width} {unit}, and the model has {model.width}, numbered "
            "from 0. Correct the terms' labels."
        )
    note = f"{len(extra.terms)} further terms are added to the model."
    terms = collect([*model.terms.items(), *extra.terms.items()])
    return replace(model, terms=terms, notes=(*model.notes, *extra.notes, note))


def _spin_model(model: SpinModel, lattice: Lattice, parameters: Mapping[str, Strength]) -> Operator:
    """H = Σ_bonds (jx·XX + jy·YY + jz·ZZ) + Σ_sites field·Z, or X for the Ising model."""
    nearest = {axis: _coupling(axis, parameters, len(lattice.bonds)) for axis in model.axes}
    shells = [(lattice.bonds, nearest, "bonds")]
    if "j2" in parameters:
        second = _second_couplings(parameters["j2"], nearest, len(lattice.second_bonds))
        shells.append((lattice.second_bonds, second, "next-nearest bonds"))

    terms: list[tuple[tuple, float]] = []
    parts = []
    for bonds, couplings, what in shells:
        weights = np.array([bond.weight for bond in bonds])
        strengths = {axis: weights * values for axis, values in couplings.items()}
        for place, (i, j) in sorted(enumerate(bond.pair for bond in bonds), key=itemgetter(1)):
            terms += [(((i, a), (j, a)), float(values[place])) for a, values in strengths.items()]
        formula = " + ".join(f"{_span(values)}·{a}{a}" for a, values in strengths.items())
        parts.append(f"{formula} on each of {len(bonds)} {what}")

    field = _each("field", parameters.get("field", model.default_field), lattice.n_sites, "sites")
    terms += [(((site, model.field_axis),), value) for site, value in enumerate(field.tolist())]
    note = (
        f"H has {', '.join(parts)}, "
        f"and {_span(field)}·{model.field_axis} on each of {lattice.n_sites} sites."
    )
    return Operator(collect(terms), lattice.n_sites, notes=(note,))


def _coupling(axis: str, parameters: Mapping[str, Strength], n_bonds: int) -> np.ndarray:
    """The strength of one axis's coupling on each bond."""
    keys = [key for key in parameters if axis in _COUPLED_AXES.get(key, "")]
    if len(keys) > 1:
        raise InputError(
            f"One key may set the {axis}{axis} coupling, and both {keys[0]} and {keys[1]} do. "
            "Remove one of them."
        )
    if not keys:
        return np.ones(n_bonds)
    return _each(keys[0], parameters[keys[0]], n_bonds, "bonds")


def _second_couplings(
    j2: Strength, nearest: Mapping[str, np.ndarray], n_bonds: int
) -> dict[str, np.ndarray]:
    """The nearest neighbours' anisotropy, scaled so that its first coupled axis has j2.

    For the XXZ model that is j2·(XX + YY + Δ·ZZ), with Δ = jz/jxy.
    """
    if not n_bonds:
        raise InputError("j2 couples next-nearest neighbours, and there are none. Remove it.")
    by_bond = np.array(list(nearest.values())).T
    ratios = [bond / bond[np.flatnonzero(bond)[0]] for bond in by_bond if bond.any()]
    anisotropy = ratios[0] if ratios else np.ones(len(nearest))
    if not all(np.allclose(ratio, anisotropy) for ratio in ratios):
        raise InputError(
            "j2 takes its anisotropy from the nearest bonds, and theirs differ from bond to bond. "
            "Give the next-nearest couplings as terms beside the model."
        )
    strengths = _each("j2", j2, n_bonds, "next-nearest bonds")
    return {axis: ratio * strengths for axis, ratio in zip(nearest, anisotropy, strict=True)}


def _hubbard(lattice: Lattice, parameters: Mapping[str, Strength]) -> Operator:
    """H = −Σ tunneling·(a†ᵢaⱼ + a†ⱼaᵢ) + Σ coulomb·n↑n↓ − Σ chemical_potential·n."""
    if "coulomb" not in parameters:
        raise InputError("The Hubbard model needs its on-site repulsion U. Add, say, coulomb = 4.")
    n_sites = lattice.n_sites
    tunneling = _each("tunneling", parameters.get("tunneling", 1.0), len(lattice.bonds), "bonds")
    coulomb = _each("coulomb", parameters["coulomb"], n_sites, "sites")
    potential = parameters.get("chemical_potential", 0.0)
    potentials = _each("chemical_potential", potential, n_sites, "sites")

    def hop(to: int, start: int) -> tuple:
        return (to, 1), (start, 0)

    terms: list[tuple[tuple, float]] = []
    for bond, strength in zip(lattice.bonds, tunneling.tolist(), strict=True):
        for spin in (0, 1):
            i, j = 2 * bond.first + spin, 2 * bond.second + spin
            terms += [(hop(i, j), -strength * bond.weight), (hop(j, i), -strength * bond.weight)]
    for site, repulsion in enumerate(coulomb.tolist()):
        up, down = 2 * site, 2 * site + 1
        terms.append((hop(up, up) + hop(down, down), repulsion))
    terms += [(hop(mode, mode), -float(potentials[mode // 2])) for mode in range(2 * n_sites)]
    return Operator(collect(terms), 2 * n_sites, fermionic=True)


def _each(key: str, strength: Strength, count: int, what: str) -> np.ndarray:
    """A strength for each of `count` bonds or sites."""
    if not isinstance(strength, Sequence):
        return np.full(count, float(strength))
    if len(strength) != count:
        raise InputError(
            f"{key} takes one number, or one for each of the {count} {what}, and has "
            f"{len(strength)}. Correct the list."
        )
    return np.array(strength, float)


def _span(values: np.ndarray) -> str:
    low, high = values.min(), values.max()
    return f"{low:g}" if low == high else f"({low:g} to {high:g})"
