"""Random small problems for the blind battery. Each seed gives one, and none is left out."""

from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.timing import WILLOW

Tables = dict[str, Any]
Terms = list[tuple[float, str]]


def problem(seed: int, *, noisy: bool) -> tuple[str, Tables]:
    """The name of a family, and an experiment's tables. The families take turns."""
    name = list(FAMILIES)[seed % len(FAMILIES)]
    rng = np.random.default_rng([seed, int(noisy)])
    sites = int(rng.integers(3, 6) if noisy else rng.integers(4, 8))
    tables = FAMILIES[name](rng, sites, noisy)
    if noisy:
        cooling = {"accuracy": 0.05, "shots": int(10 ** rng.uniform(5.5, 7))}
        return name, tables | WILLOW | {"cooling": cooling | {"seed": seed}}
    return name, tables | {"cooling": {"accuracy": float(rng.choice([0.01, 0.03])), "seed": seed}}


def _bonds(sites: int, distance: int = 1, *, ring: bool = False) -> list[tuple[int, int]]:
    return [(i, (i + distance) % sites) for i in range(sites if ring else sites - distance)]


def _exchange(bonds: list[tuple[int, int]], jxy: float, jz: float) -> Terms:
    couplings = {"X": jxy, "Y": jxy, "Z": jz}
    return [(j, f"{p}{a} {p}{b}") for a, b in bonds for p, j in couplings.items()]


def _field(letter: str, strengths: np.ndarray) -> Terms:
    return [(h, f"{letter}{site}") for site, h in enumerate(strengths) if h]


def _spins(rng: np.random.Generator, terms: Terms, bits: str) -> Tables:
    """With one observable: a bond, which the usual symmetries keep, or a spin, which they flip."""
    site = rng.integers(len(bits) - 1)
    observable = f"Z{site} Z{site + 1}" if rng.random() < 0.5 else f"Z{site}"
    return {
        "hamiltonian": {"terms": " + ".join(f"{c:.4f} [{string}]" for c, string in terms)},
        "state": {"bits": bits},
        "observables": {"o": f"1.0 [{observable}]"},
    }


def _neel(sites: int) -> str:
    return ("01" * sites)[:sites]


def _ising(rng: np.random.Generator, sites: int, field: float, along: float) -> Tables:
    j = rng.choice([-1.0, 1.0])
    terms = [(j, f"Z{a} Z{b}") for a, b in _bonds(sites)]
    terms += _field("X", np.full(sites, field)) + _field("Z", np.full(sites, along))
    return _spins(rng, terms, "0" * sites if j < 0 else _neel(sites))


def ordered(rng: np.random.Generator, sites: int, noisy: bool) -> Tables:
    """An Ising chain in a weak transverse field, half the time with a small field along Z."""
    return _ising(rng, sites, rng.uniform(0.2, 0.75), rng.choice([0, rng.uniform(-0.2, 0.2)]))


def critical(rng: np.random.Generator, sites: int, noisy: bool) -> Tables:
    """An Ising chain near its critical field."""
    return _ising(rng, sites, rng.uniform(0.85, 1.3), 0.0)


def anisotropic(rng: np.random.Generator, sites: int, noisy: bool) -> Tables:
    """An XXZ chain or ring, from the gapless phase to deep in the Néel phase."""
    ring = sites % 2 == 0 and rng.random() < 0.5
    terms = _exchange(_bonds(sites, ring=ring), 1.0, rng.uniform(0.3, 4))
    return _spins(rng, terms, _neel(sites))


def disordered(rng: np.random.Generator, sites: int, noisy: bool) -> Tables:
    """A Heisenberg chain in random fields, or an Ising chain with random bonds and fields."""
    if rng.random() < 0.5:
        terms = _exchange(_bonds(sites), 1.0, 1.0) + _field("Z", rng.uniform(-3, 3, sites))
        return _spins(rng, terms, _neel(sites))
    terms = [(rng.normal(), f"Z{a} Z{b}") for a, b in _bonds(sites)]
    terms += _field("X", rng.uniform(0.2, 1, sites)) + _field("Z", rng.normal(0, 0.3, sites))
    return _spins(rng, terms, "".join(rng.choice(["0", "1"], sites)))


def frustrated(rng: np.random.Generator, sites: int, noisy: bool) -> Tables:
    """A chain with second neighbours that compete with the first."""
    sites = min(sites, 4) if noisy else sites
    j2, jz = rng.uniform(0.2, 0.9), rng.uniform(0.7, 1.5)
    terms = _exchange(_bonds(sites), 1.0, jz) + _exchange(_bonds(sites, 2), j2, j2 * jz)
    return _spins(rng, terms, _neel(sites))


def complex_terms(rng: np.random.Generator, sites: int, noisy: bool) -> Tables:
    """An XXZ chain with a Dzyaloshinskii-Moriya term, and half the time fields along Y."""
    sites, twist = sites - 1, rng.uniform(0.2, 1)
    terms = _exchange(_bonds(sites), 1.0, rng.uniform(-0.5, 2))
    for a, b in _bonds(sites):
        terms += [(twist, f"X{a} Y{b}"), (-twist, f"Y{a} X{b}")]
    if rng.random() < 0.5:
        terms += _field("Y", rng.uniform(-0.7, 0.7, sites))
    return _spins(rng, terms, _neel(sites))


def hubbard(rng: np.random.Generator, sites: int, noisy: bool) -> Tables:
    """A half-filled Hubbard chain, with the double occupancy or the spin of its first site."""
    sites = 2 if noisy else int(rng.integers(2, 5))
    observables = ["1.0 [0^ 0 1^ 1]", "1.0 [0^ 0] + -1.0 [1^ 1]"]
    model = {"model": "hubbard", "sites": sites, "tunneling": 1.0, "coulomb": rng.uniform(1, 12)}
    return {
        "hamiltonian": model,
        "state": {"bits": ("1001" * sites)[: 2 * sites]},
        "observables": {"o": str(rng.choice(observables))},
    }


def stretched(rng: np.random.Generator, sites: int, noisy: bool) -> Tables:
    """A small molecule with stretched bonds, and the occupation of its first spin orbital."""
    length = rng.uniform(1.2, 3.0)
    molecules = [
        {"molecule": f"H 0 0 0; H 0 0 {length}"},
        {"molecule": f"He 0 0 0; H 0 0 {length / 2}", "charge": 1},
        {"molecule": f"Li 0 0 0; H 0 0 {length + 1}", "active_electrons": 2, "active_orbitals": 2},
        {"molecule": f"H 0 0 0; H 0 0 {length / 2}; H 0 0 {1.3 * length}", "spin": 1},
    ]
    chosen = molecules[rng.integers(2 if noisy else 4)]
    return {"hamiltonian": chosen, "observables": {"o": "1.0 [0^ 0]"}}


FAMILIES: dict[str, Callable[[np.random.Generator, int, bool], Tables]] = {
    family.__name__: family
    for family in (
        ordered,
        critical,
        anisotropic,
        disordered,
        frustrated,
        complex_terms,
        hubbard,
        stretched,
    )
}
