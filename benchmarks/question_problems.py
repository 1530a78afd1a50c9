"""The problems on which temperature, dynamics and response are measured, as tables."""

from typing import Any

import numpy as np

from benchmarks.timing import WILLOW

Tables = dict[str, Any]

SPIN_OBSERVABLES = {"zz": "1.0 [Z0 Z1]", "x": "1.0 [X0]"}
HUBBARD = {"model": "hubbard", "sites": 3, "coulomb": 4.0}
HUBBARD_OBSERVABLES = {"double": "1.0 [0^ 0 1^ 1]", "hop": "1.0 [0^ 2] + 1.0 [2^ 0]"}
H2 = {"molecule": "H 0 0 0; H 0 0 0.7414"}


def ising(sites: int, betas: list[float], accuracy: float, **thermal: int) -> Tables:
    """The critical Ising ring."""
    return {
        "hamiltonian": {"model": "ising", "sites": sites, "periodic": True, "field": 1.0},
        "observables": SPIN_OBSERVABLES,
        "thermal": {"beta": betas} | thermal,
        "cooling": {"accuracy": accuracy},
    }


def disordered(sites: int) -> Tables:
    """An Ising chain in random fields along X and Z, which has no symmetry."""
    rng = np.random.default_rng(0)
    terms = [f"{rng.uniform(-1.2, -0.6):.2f} [Z{q} Z{q + 1}]" for q in range(sites - 1)]
    terms += [f"{rng.uniform(0.5, 1.2):.2f} [X{q}]" for q in range(sites)]
    terms += [f"{rng.uniform(-0.5, 0.5):.2f} [Z{q}]" for q in range(sites)]
    return {
        "hamiltonian": {"terms": " + ".join(terms)},
        "observables": SPIN_OBSERVABLES,
        "thermal": {"beta": [0.25, 0.5]},
        "cooling": {"accuracy": 0.1},
    }


def hubbard(mapping: str) -> Tables:
    return {
        "hamiltonian": HUBBARD | {"mapping": mapping},
        "state": {"bits": "110100"},
        "observables": HUBBARD_OBSERVABLES,
        "thermal": {"beta": [0.25, 1.0]},
    }


def lossy_chain(sites: int, times: list[float], accuracy: float) -> Tables:
    """An XY chain that loses excitations at its last site."""
    return {
        "hamiltonian": {"model": "xy", "sites": sites},
        "state": {"bits": "01" * (sites // 2)},
        "observables": {"first": "1.0 [Z0]", "last": f"1.0 [Z{sites - 1}]"},
        "dynamics": {"loss": f"0.3 [] + -0.3 [Z{sites - 1}]", "times": times},
        "cooling": {"accuracy": accuracy},
    }


def gain_and_loss(rate: float) -> Tables:
    """An excitation hops with the amplitude 1/2 between a site with gain and one with loss. Its
    levels ±√(1/4 − rate²) meet at the exceptional point, rate = 1/2."""
    return {
        "hamiltonian": {"terms": "0.25 [X0 X1] + 0.25 [Y0 Y1]"},
        "state": {"bits": "10"},
        "observables": {"z": "1.0 [Z0]", "current": "1.0 [X0 Y1]"},
        "dynamics": {"loss": f"{-rate / 2} [Z0] + {rate / 2} [Z1]", "times": [0.5, 1, 1.5, 2]},
        "cooling": {"accuracy": 0.02},
    }


def spin_waves(sites: int, accuracy: float, probe: str = "structure_factor") -> Tables:
    """The Heisenberg ring, from the state that the planner chooses."""
    return {
        "hamiltonian": {"model": "heisenberg", "sites": sites, "periodic": True},
        "response": {"s": probe},
        "cooling": {"accuracy": accuracy},
    }


CASES: dict[str, Tables] = {
    "ring-8": ising(8, [0.25, 0.5, 1.0], 0.02),
    "ring-12": ising(12, [0.5], 0.05),
    "ring-10-sampled": ising(10, [0.5], 0.05, states=24),
    "disordered-10": disordered(10),
    "hubbard": hubbard("jordan_wigner"),
    "hubbard-bk": hubbard("bravyi_kitaev"),
    "lossy-6": lossy_chain(6, [0.5, 1.0, 1.5, 2.0], 0.02),
    "unbroken": gain_and_loss(0.3),
    "broken": gain_and_loss(0.7),
    "spin-waves": spin_waves(8, 0.03),
    "spin-waves-neel": spin_waves(8, 0.03) | {"state": {"bits": "01010101"}},
    "photoemission": {
        "hamiltonian": HUBBARD | {"sites": 2},
        "state": {"bits": "1001"},
        "response": {"a": "spectral_function(0)"},
    },
    "h2": {"hamiltonian": H2, "response": {"d": "absorption_z"}, "cooling": {"accuracy": 0.01}},
    "willow-thermal": ising(4, [0.25, 0.5], 0.05) | WILLOW,
    "willow-dynamics": lossy_chain(4, [0.5, 1.0], 0.05) | WILLOW,
    "willow-response": spin_waves(4, 0.05, "structure_factor(pi)")
    | {"state": {"bits": "0101"}}
    | WILLOW,
}
#: The runs that `thermal_peer.py` is compared with.
CASES |= {
    f"peer-1e{power}": ising(8, [0.25, 0.5, 1.0], 0.02)
    | {"observables": {"zz": SPIN_OBSERVABLES["zz"]}, "cooling": {"shots": 10**power}}
    for power in (6, 8)
}


def random_problem(question: str, seed: int) -> Tables:
    """Three or four qubits with random terms, complex ones too. Every other one has fixed shots."""
    rng = np.random.default_rng(seed)
    sites, scale = int(rng.integers(3, 5)), float(rng.choice([0.3, 1.0, 3.0]))
    hamiltonian = _random_terms(rng, sites, 3 * sites, scale)
    tables: Tables = {
        "hamiltonian": {"terms": f"{hamiltonian} + {0.5 * scale} [Z{sites - 1}]"},
        "cooling": {"shots": 20_000_000} if seed % 2 else {},
    }
    observables = {name: _random_terms(rng, sites, 2, 1.0) for name in "ab"}
    if question == "thermal":
        betas = [0.3 / scale, 1 / scale]
        return tables | {"observables": observables, "thermal": {"beta": betas}}
    tables["state"] = {"bits": "".join(map(str, rng.integers(2, size=sites)))}
    if question == "response":
        return tables | {"response": {"a": observables["a"]}}
    loss = f"{0.2 * scale} [] + {_random_terms(rng, sites, 2, 0.25 * scale)}"
    dynamics = {"loss": loss, "times": [0.5 / scale, 1.5 / scale]}
    return tables | {"observables": observables, "dynamics": dynamics}


def random_model(question: str, seed: int) -> Tables:
    """A lattice model or a molecule of 4 to 8 qubits, with random couplings and state."""
    rng = np.random.default_rng(seed)
    tables, operators, unit = (_random_spins, _random_spins, _random_fermions)[seed % 3](rng)
    tables["cooling"] = {"shots": 10**7} if seed % 2 else {}
    if question == "response":
        return tables | {"response": {"a": operators[rng.choice(list(operators))]}}
    tables["observables"] = operators
    if question == "thermal":
        coldest = round(rng.uniform(0.3, 1.5) / unit, 2)
        return tables | {"thermal": {"beta": [coldest / 3, coldest]}}
    rate, longest = unit * rng.uniform(0.1, 0.4), round(rng.uniform(0.5, 2) / unit, 2)
    loss = f"{rate:.2f} [] + {-rate:.2f} [Z{rng.integers(4)}]"
    return tables | {"dynamics": {"loss": loss, "times": [0.37 * longest, longest]}}


def _random_spins(rng: np.random.Generator) -> tuple[Tables, dict[str, str], float]:
    """The tables, two operators, and the unit of energy."""
    sites = int(rng.integers(4, 9))
    chain = {"sites": sites, "periodic": bool(rng.integers(2))}
    ferromagnet = (f"-1.0 [{a}{q} {a}{q + 1}]" for q in range(sites - 1) for a in "XYZ")
    models: list[Tables] = [
        chain | {"model": "ising", "field": round(rng.uniform(0.2, 2), 2)},
        chain | {"model": "heisenberg", "j2": round(rng.uniform(0.2, 1), 2)},
        chain | {"model": "xxz", "jz": round(rng.uniform(-2, 2), 2)},
        chain | {"model": "xxz", "field": rng.uniform(-2, 2, sites).round(2).tolist()},
        {"model": "heisenberg", "sites": [2, sites // 2], "lattice": "triangular"},
        {"terms": " + ".join(ferromagnet)},
    ]
    hamiltonian = models[rng.integers(len(models))]
    if "lattice" in hamiltonian:
        sites -= sites % 2
    bits = "".join(map(str, rng.permutation(np.arange(sites) % 2)))
    operators = {"zz": "1.0 [Z0 Z2]", "xx": "1.0 [X0 X1] + 0.5 [X3]"}
    return {"hamiltonian": hamiltonian, "state": {"bits": bits}}, operators, 1.5


def _random_fermions(rng: np.random.Generator) -> tuple[Tables, dict[str, str], float]:
    """The same for a Hubbard chain at any filling, or for a chain of hydrogen atoms."""
    sites = int(rng.integers(2, 4))
    mapping = {"mapping": str(rng.choice(["jordan_wigner", "bravyi_kitaev"]))}
    if rng.random() < 0.25:
        atoms = "; ".join(f"H 0 0 {i * rng.uniform(0.9, 1.1) * 1.3:.2f}" for i in range(sites))
        hamiltonian = {"molecule": atoms, "charge": sites % 2} | mapping
        return {"hamiltonian": hamiltonian}, HUBBARD_OBSERVABLES, 0.2
    hamiltonian = HUBBARD | mapping | {"sites": sites, "coulomb": round(rng.uniform(-4, 10), 1)}
    filled = np.where(np.arange(2 * sites) < rng.integers(2, 2 * sites - 1), 1, 0)
    state = {"bits": "".join(map(str, rng.permutation(filled)))}
    return {"hamiltonian": hamiltonian, "state": state}, HUBBARD_OBSERVABLES, 1.0


def _random_terms(rng: np.random.Generator, sites: int, count: int, scale: float) -> str:
    """Pauli strings on one or two qubits, with coefficients of 0.3 to 1 times a scale."""
    terms = []
    for _ in range(count):
        qubits = sorted(rng.choice(sites, size=rng.integers(1, 3), replace=False))
        string = " ".join(f"{rng.choice(list('XYZ'))}{qubit}" for qubit in qubits)
        terms.append(f"{scale * rng.choice([-1, 1]) * rng.uniform(0.3, 1):.3f} [{string}]")
    return " + ".join(terms)
