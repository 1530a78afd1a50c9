"""Which method simulates a run, and whether it fits in memory."""

from typing import Literal

import numpy as np

from cirqcool import machine
from cirqcool.backends.simulator import constants
from cirqcool.backends.simulator.sector.operations import qsim_gates_per_factor
from cirqcool.errors import InputError
from cirqcool.family import Family

Method = Literal["auto", "state_vector", "sector", "density_matrix", "trajectories"]

SMALLER_PROBLEM = "Choose a smaller problem; `cirqcool plan` works at any size."
#: qsim's amplitudes are complex numbers in single precision.
_BYTES_PER_AMPLITUDE = 8


def choose_method(qubits: int, *, noisy: bool, method: Method = "auto") -> Method:
    """The method for circuits of some width.

    Under noise, "auto" is the density matrix if it fits in half the memory, and trajectories if
    not. Without noise it stays "auto", as each family then takes the quicker of its two methods.
    """
    noiseless_methods = ("state_vector", "sector")
    if not noisy:
        return method if method in noiseless_methods else "auto"
    if method in noiseless_methods:
        raise InputError(
            f'backend.method = "{method}" cannot hold noise. Use "density_matrix" or '
            '"trajectories", or leave the key out.'
        )
    if method == "auto":
        fits = _bytes(qubits, "density_matrix") <= machine.memory_bytes() // 2
        return "density_matrix" if fits else "trajectories"
    return method


def require_room(qubits: int, method: Method, remedy: str = SMALLER_PROBLEM) -> None:
    """Refuse a simulation on qsim that would not fit, before anything is allocated."""
    if method == "density_matrix":
        remedy = 'Use backend.method = "trajectories", or a smaller problem.'
    machine.require_memory(_bytes(qubits, method), f"A simulation of {qubits} qubits", remedy)


def state_vector_fits(qubits: int) -> bool:
    """Whether qsim has the memory for a noiseless walk on this many qubits."""
    return _bytes(qubits, "state_vector") <= machine.usable_bytes()


def sector_bytes(states: int, factors: int) -> int:
    """The memory that a sector takes, with the matrices of a step of this many factors."""
    return states * (constants.BYTES_PER_STATE + constants.BYTES_PER_STATE_AND_FACTOR * factors)


def most_states(family: Family, rows: np.ndarray, *, forced: bool) -> int:
    """The largest sector to simulate some circuits of a family in.

    That is what fits in memory. Unless the method is `forced`, or the only one that fits, it is
    also no more than the size at which a step takes as long as on qsim. It is 0 if qsim would be
    done before a sector is set up.
    """
    size = len(family.qubits)
    factors, gates_per_factor = qsim_gates_per_factor(family)
    fitting = machine.usable_bytes() // sector_bytes(1, factors)
    if forced or not state_vector_fits(size):
        return fitting
    if int(family.two_qubit_gates(rows).max()) * 2**size < constants.SECTOR_FROM_UPDATES:
        return 0
    return min(fitting, int(2**size * gates_per_factor / constants.SECTOR_SLOWNESS))


def _bytes(qubits: int, method: Method) -> int:
    amplitudes = 4**qubits if method == "density_matrix" else 2**qubits
    return constants.WALK_VECTORS * _BYTES_PER_AMPLITUDE * amplitudes
