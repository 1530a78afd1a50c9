"""One second-order Trotter step in the sector, on one thread:  python -m benchmarks.sector_steps

It is compared with qsim, and with ffsim, which must be installed. Set-up is timed apart.
"""

import functools
import math
import os
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from pyscf import gto, scf
from threadpoolctl import threadpool_limits

from benchmarks.large_problems import CASES
from benchmarks.timing import cpu_seconds, print_table, timed
from cirqcool import Experiment, compiler
from cirqcool.backends.simulator import fusion
from cirqcool.backends.simulator.kernel import Device, Program
from cirqcool.backends.simulator.sector.walk import SectorWalker
from cirqcool.family import Family

os.environ["RAYON_NUM_THREADS"] = "1"  # ffsim's threads

STEP = 0.1
_MOST_STATES = 10**7


class Sector(NamedTuple):
    """A sector's states, and the seconds to set its step up and to run it."""

    states: int
    setup: float
    step: float


def family_of(tables: dict[str, Any]) -> Family:
    problem = Experiment(**tables | {"cooling": {"tau": 1}}).problem()
    return compiler.energy_test(compiler.design(problem, control="reference"), STEP).family


def in_sector(family: Family, steps: int = 10) -> Sector:
    """The step as sparse matrices. A long walk in a small sector takes a quicker, dense way."""
    walker = SectorWalker()
    start = walker.opened(family, _MOST_STATES)
    setup, step = timed(lambda: walker.step(family, family.step, start.basis, _MOST_STATES))
    walk = functools.partial(step.power(steps, uses=0), start.on(step.basis))
    return Sector(len(step.basis), setup.cpu, cpu_seconds(walk) / steps)


def on_qsim(family: Family) -> float:
    assert family.step is not None
    size = len(family.qubits)
    program = Program(fusion.unitaries(family, family.step), size, device=Device(threads=1))
    state = np.full(2**size, 2 ** (-size / 2), dtype=np.complex64)
    return cpu_seconds(lambda: program(state), repeats=2)


def on_ffsim(simulate: Callable, hamiltonian: object, orbitals: int, steps: int) -> float:
    """What one more step adds, at half filling. ffsim calls the second-order formula order 1."""
    import ffsim

    electrons = (orbitals // 2, orbitals // 2)
    state = ffsim.hartree_fock_state(orbitals, electrons)
    run = functools.partial(simulate, state, hamiltonian, norb=orbitals, nelec=electrons, order=1)
    few, many = (
        cpu_seconds(functools.partial(run, time=n * STEP, n_steps=n)) for n in (1, 1 + steps)
    )
    return (many - few) / steps


def row(name: str, ours: Sector, other: str, theirs: float, target: str) -> tuple[object, ...]:
    return (
        name,
        f"{ours.states:,}",
        f"{ours.setup:.2f} s",
        f"{1000 * ours.step:.3g} ms",
        f"{other}: {1000 * theirs:.3g} ms",
        f"{theirs / ours.step:.3g}",
        target,
    )


def rows() -> Iterator[tuple[object, ...]]:
    import ffsim

    hubbard = {"model": "hubbard", "sites": 10, "coulomb": 4, "periodic": False}
    ours = in_sector(family_of({"hamiltonian": hubbard, "state": {"bits": "1001" * 5}}))
    assert ours.states == math.comb(10, 5) ** 2 + 1  # with the reference
    operator = ffsim.fermi_hubbard_1d(10, tunneling=1, interaction=4)
    split = ffsim.DiagonalCoulombHamiltonian.from_fermion_operator(operator)
    theirs = on_ffsim(ffsim.simulate_trotter_diag_coulomb_split_op, split, 10, steps=10)
    yield row("Hubbard chain of 10", ours, "ffsim", theirs, "at least 1")

    tables = CASES["H8"].tables
    field = scf.RHF(gto.M(atom=tables["hamiltonian"]["molecule"], basis="sto-3g", verbose=0)).run()
    integrals = ffsim.MolecularData.from_scf(field).hamiltonian
    factorised = ffsim.DoubleFactorizedHamiltonian.from_molecular_hamiltonian(integrals)
    theirs = on_ffsim(ffsim.simulate_trotter_double_factorized, factorised, 8, steps=3)
    yield row("H8", in_sector(family_of(tables)), "ffsim", theirs, "")

    family = family_of(CASES["N2"].tables)
    yield row("N2", in_sector(family), "qsim", on_qsim(family), "at least 10")

    for sites in (25, 50, 100):
        chain = CASES["chain"].tables["hamiltonian"] | {"sites": sites}
        ours = in_sector(
            family_of({"hamiltonian": chain, "state": {"bits": "111".ljust(sites, "0")}})
        )
        figures = f"{ours.states:,}", f"{ours.setup:.2f} s", f"{1000 * ours.step:.3g} ms"
        yield f"3 flips on {sites} sites", *figures, "", "", ""


if __name__ == "__main__":
    with threadpool_limits(1):
        print_table(
            ["Problem", "States", "Set-up", "Step", "Other", "Other ÷ step", "Target"], rows()
        )
