"""A problem in qubit form: the one description that every later stage reads."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import cirq

#: A Pauli string as (qubit, letter) pairs in ascending order. The identity is ().
PauliString = tuple[tuple[int, str], ...]

#: A Hermitian operator: real, finite, non-zero coefficients of Pauli strings.
Paulis = dict[PauliString, float]

#: A Pauli sum that need not be Hermitian.
ComplexPaulis = dict[PauliString, complex]

#: A basis state, qubit 0 first.
Bits = tuple[int, ...]

#: Bits, or a unitary circuit on `cirq.LineQubit`s that prepares a state from zeros.
State = Bits | cirq.FrozenCircuit


def label(string: PauliString) -> str:
    """A Pauli string as text, such as "X0 Z3". The identity is ""."""
    return " ".join(f"{letter}{qubit}" for qubit, letter in string)


def bit_text(bits: Bits) -> str:
    """Bits as a user writes them, such as "0101"."""
    return "".join(map(str, bits))


def is_real(string: PauliString) -> bool:
    """Whether a string's matrix is real, as it is with an even number of Y."""
    return sum(letter == "Y" for _, letter in string) % 2 == 0


@dataclass(frozen=True)
class Fermions:
    """The number of `particles` that a thermal trace keeps, and the `mode_bits`: the qubits' values
    when one mode is occupied. Those of several modes add up modulo 2."""

    particles: int
    mode_bits: tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class StateMap:
    """A unitary symmetry S of H that only exchanges the initial states.

    S|φ_a⟩ = phases[a]·|φ_b⟩ with b = images[a]. A circuit's global phase counts.
    """

    images: tuple[int, ...]
    phases: tuple[complex, ...]


@dataclass(frozen=True)
class StateRequest:
    """How an initial state is to be computed: the [state] table, with its bits on the qubits.

    `bits` fix the sector. A request is `pending` until its method has run. Until then the
    problem's `state` only holds its place.
    """

    method: str
    bits: tuple[int, ...] | None = None
    layers: int | None = None
    bond_dimension: int | None = None
    determinants: int | None = None
    ramp_steps: int | None = None
    ramp_time: float | None = None
    pending: bool = True


@dataclass(frozen=True)
class Trial:
    """A state found classically, whose `energy` bounds the lowest level from above.

    `weight` is that of the initial state on it.
    """

    energy: float
    weight: float


@dataclass(frozen=True)
class Problem:
    """A Hamiltonian, an initial state and observables on qubits 0 to `n_qubits` − 1.

    Attributes:
        n_qubits: the number of qubits.
        hamiltonian: real coefficients by Pauli string, such as {((0, "X"), (1, "X")): 0.5}.
        state: bits, qubit 0 first, or a unitary circuit on line qubits that prepares the
            initial state from zeros.
        observables: Pauli sums by name.
        energy_unit: "Ha" for molecules, and otherwise empty.
        notes: how the input was read. They are shown with the result.
        further_states: initial states that are used together with `state`.
        state_sectors: a label for each of the `states`, or none. H never connects two states
            whose labels differ, which saves circuits.
        state_maps: symmetries that exchange the states, and so make some amplitudes equal.
        request: how the state is computed, if the user did not write it down.
        trial: a state found classically, whose energy bounds the lowest level from above.
        occupation_masks: where a mapping or tapering has mixed the qubits, the string of Z that
            tells each original mode or spin. Charges such as the particle number follow from them.
        fermions: for temperature, the number of particles that the trace keeps.
        loss: for dynamics, the L of H − iL.
        probes: for response, the operators by name.
    """

    n_qubits: int
    hamiltonian: Paulis
    state: State
    observables: dict[str, Paulis] = field(default_factory=dict)
    energy_unit: str = ""
    notes: tuple[str, ...] = ()
    further_states: tuple[State, ...] = ()
    state_sectors: tuple[int, ...] = ()
    state_maps: tuple[StateMap, ...] = ()
    request: StateRequest | None = None
    trial: Trial | None = None
    occupation_masks: tuple[int, ...] = ()
    fermions: Fermions | None = None
    loss: Paulis = field(default_factory=dict)
    probes: dict[str, ComplexPaulis] = field(default_factory=dict)

    @property
    def states(self) -> tuple[State, ...]:
        """All the initial states, `state` first."""
        return (self.state, *self.further_states)

    def from_state(self, state: State) -> Problem:
        """The same problem with one other initial state.

        Args:
            state: bits, or a circuit on the problem's qubits.

        Returns:
            A copy with that state alone.
        """
        return replace(self, state=state, further_states=(), state_sectors=(), state_maps=())


def mode_strings(problem: Problem) -> tuple[int, ...]:
    """For each original mode or spin, the mask of the string of Z that tells its occupation."""
    if problem.occupation_masks:
        return problem.occupation_masks
    return tuple(1 << qubit for qubit in range(problem.n_qubits))
