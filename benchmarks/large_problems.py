"""Whole commands for molecules and a wide chain:  python -m benchmarks.large_problems [NAME ...]

Each is checked against PySCF or exact diagonalisation. The names are the keys of `CASES`.
"""

import functools
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

from pyscf import fci, gto, mcscf, scf

from benchmarks.timing import import_times, print_table, timed, whole_command
from cirqcool import Experiment
from cirqcool.problems import exact_levels

WATER = "O 0 0 0; H 0 0.757 0.587; H 0 -0.757 0.587"


class Case(NamedTuple):
    """An experiment, and the most imports' worth of time that it should take, if there is one."""

    tables: dict[str, Any]
    target: float | None


def molecule(geometry: str) -> dict[str, Any]:
    return {"hamiltonian": {"molecule": geometry}, "cooling": {"accuracy": 0.001}}


_ACTIVE_WATER = {"molecule": WATER, "basis": "6-31g", "active_electrons": 6, "active_orbitals": 6}
_CHAIN = {"model": "xxz", "sites": 100, "jxy": 1, "jz": -3, "periodic": False}

CASES = {
    "LiH": Case(molecule("Li 0 0 0; H 0 0 1.45"), 3),
    "H2O": Case(molecule(WATER), 5),
    "H8": Case(molecule("; ".join(f"H 0 0 {z}" for z in range(8))), 12),
    "N2": Case(molecule("N 0 0 0; N 0 0 1.1"), 12),
    "dipole": Case(
        {
            "hamiltonian": _ACTIVE_WATER,
            "observables": {"dipole": "dipole_z"},
            "cooling": {"accuracy": 0.0016},
        },
        20,
    ),
    "chain": Case(
        {"hamiltonian": _CHAIN, "state": {"bits": "111" + "0" * 97}, "cooling": {"accuracy": 0.01}},
        None,
    ),
}


def exact_value(tables: dict[str, Any]) -> float:
    """The dipole if the experiment asks for it, and else the lowest energy."""
    hamiltonian = tables["hamiltonian"]
    if "molecule" not in hamiltonian:
        return exact_levels(Experiment(**tables).problem())[0].energy
    atoms = gto.M(atom=hamiltonian["molecule"], basis=hamiltonian.get("basis", "sto-3g"), verbose=0)
    field = scf.RHF(atoms).run()
    if "observables" not in tables:
        return fci.FCI(field).kernel()[0]
    space = mcscf.CASCI(field, hamiltonian["active_orbitals"], hamiltonian["active_electrons"])
    return field.dip_moment(atoms, space.run().make_rdm1(), unit="AU", verbose=0)[2]


def rows(names: list[str]) -> Iterator[tuple[object, ...]]:
    imports = import_times()
    yield "imports", "", *imports.over(imports), "", "", "", ""
    for name in names:
        tables, target = CASES[name]
        times, (_, peak, result) = timed(functools.partial(whole_command, tables))
        value, error = result["levels"][0]["energy"], result["levels"][0]["error"]
        if "observables" in tables:
            value, error = (result["observables"]["dipole"][key] for key in ("value", "error"))
        yield (
            name,
            f"{result['resources']['qubits']}, {result['parameters']['method']}",
            *times.over(imports),
            "" if target is None else f"under {target}",
            f"{peak / 1e9:.2f} GB",
            f"{value - exact_value(tables):+.5f} ± {error:.5f}",
            f"{result['resources']['circuits']:,}",
        )


if __name__ == "__main__":
    columns = ["Problem", "Qubits", "Clock", "Processor", "Target", "Memory", "Off by", "Circuits"]
    print_table(columns, rows(sys.argv[1:] or list(CASES)))
