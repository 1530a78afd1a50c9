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

#: Bits, qubit 0 first, or a unitary circuit on `cirq.LineQubit`s that prepares a state from zeros.
State = tuple[int, ...] | cirq.FrozenCircuit


def label(string: PauliString) -> str:
    """A Pauli string as text, such as "X0 Z3". The identity is ""."""
    return " ".join(f"{letter}{qubit}" for qubit, letter in string)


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

    The state is either bits, qubit 0 first, or a unitary circuit on `cirq.LineQubit`s that
    prepares it from zeros. `notes` say how the input was read, and are shown with the result.

    `further_states` are used together with `state`, and `states` lists them all. What is known of
    their symmetry saves circuits: H never connects two states whose `state_sectors` differ, and
    each of the `state_maps` makes some amplitudes equal. Both may be left empty.

    A state that is computed comes with its `request`. Where a mapping or tapering has mixed the
    qubits, `occupation_masks` has the string of Z that tells each original mode or spin, so that
    charges such as the particle number can still be found.

    The last three belong to one question each: `fermions` to temperature, the `loss` L of H − iL
    to dynamics, and the `probes`, by name, to response.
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
        """The same problem with this one initial state."""
        return replace(self, state=state, further_states=(), state_sectors=(), state_maps=())
