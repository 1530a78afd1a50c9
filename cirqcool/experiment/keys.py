"""The keys of each table, for an editor to complete and for the manual's reference.

The tables themselves do the checking. A test keeps the two in step.
"""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

Numbers = float | Sequence[float]


class HamiltonianKeys(TypedDict, total=False):
    """One source of the Hamiltonian, and the keys that go with that source."""

    model: str
    """The name of a lattice model, such as "heisenberg" or "hubbard"."""
    sites: int | Sequence[int]
    """The length of a chain, or [rows, columns]."""
    lattice: Literal["square", "triangular", "honeycomb", "kagome"]
    """How the rows and columns are joined."""
    periodic: bool | Sequence[bool]
    """Whether the ends are joined, in all directions or in each."""
    bonds: Any
    """In place of a lattice: pairs of sites, each with an optional weight, or a networkx graph."""
    j: Numbers
    """The coupling of neighbours, for all bonds or for each."""
    jxy: Numbers
    """The coupling of XX + YY."""
    jx: Numbers
    """The coupling of XX."""
    jy: Numbers
    """The coupling of YY."""
    jz: Numbers
    """The coupling of ZZ."""
    j2: Numbers
    """The coupling of next-nearest neighbours."""
    field: Numbers
    """The field, on all sites or on each."""
    tunneling: Numbers
    """The Hubbard model's hopping t."""
    coulomb: Numbers
    """The Hubbard model's repulsion U."""
    chemical_potential: Numbers
    """The Hubbard model's chemical potential μ."""
    terms: Any
    """A sum of terms, as text or as an operator. Beside a model, it is added to that."""
    file: str | os.PathLike
    """A file that holds the Hamiltonian."""
    key: str
    """Which Hamiltonian to take from a file that holds several."""
    reverse_labels: bool
    """Whether qubit 0 is the last letter of a label such as "XIZ"."""
    molecule: Any
    """A geometry as text or as a file, or a PySCF molecule, mean field or CASCI."""
    basis: str | Mapping[str, str]
    """The basis set, for all elements or for each."""
    ecp: str | Mapping[str, str]
    """The effective core potential, for all elements or for each."""
    unit: Literal["angstrom", "bohr"]
    """The unit of the geometry."""
    charge: int
    """The molecule's charge."""
    spin: int
    """The number of unpaired electrons, 2S."""
    active_electrons: int
    """The number of electrons in the active space."""
    active_orbitals: int | Sequence[int]
    """The number of spatial orbitals in the active space, or a list of them."""
    one_body: Any
    """The one-electron integrals, as an array."""
    two_body: Any
    """The two-electron integrals, as an array."""
    constant: float
    """The constant energy that goes with those arrays."""
    electrons: int
    """The number of electrons that goes with those arrays."""
    mapping: Literal["jordan-wigner", "bravyi-kitaev", "paired"]
    """How fermions become qubits."""
    taper: bool
    """Whether to remove the qubits that symmetries fix."""


class StateKeys(TypedDict, total=False):
    """The initial state, written down or computed. Without this table, one is chosen."""

    bits: str | Sequence[Any]
    """A basis state with qubit 0 first, or a list of them."""
    circuit: Any
    """A circuit that prepares the state, its file, or a list of either."""
    amplitudes: Any
    """Amplitudes by bit string, or a vector, or a list of either."""
    product: Any
    """A direction for each qubit, as letters or as angles."""
    method: Literal["auto", "product", "dimers", "mps", "cisd", "variational", "adiabatic"]
    """How to compute the state. `bits` beside it fix the symmetry sector."""
    pairs: Sequence[Sequence[int]]
    """For "dimers": the qubits to pair."""
    bond_dimension: int
    """For "mps" and "auto": the bond dimension of the matrix-product state."""
    layers: int
    """For "mps" and "variational": the number of layers of gates."""
    determinants: int
    """For "cisd": the most determinants to keep."""
    ramp_steps: int
    """For "adiabatic": the number of steps of the ramp."""
    ramp_time: float
    """For "adiabatic": the duration of the ramp."""


class CoolingKeys(TypedDict, total=False):
    """The accuracy, the filter and the shots. Give `accuracy` or `tau`, or both."""

    function: Any
    """The cooling function: "gaussian", "exponential", "sech", "triangle", or your own."""
    tau: float
    """The imaginary time τ. The filter is about 1/τ wide."""
    cutoff: float
    """The longest time of evolution, in units of τ."""
    shots: int
    """The shots of the whole run."""
    seed: int
    """The seed of every random choice."""
    accuracy: float
    """The distance from the true value to stay within, at 95% confidence."""
    levels: int
    """On how many of the lowest levels the accuracy holds and observables are given."""
    gap: float
    """The distance from the target to its nearest neighbour, if you know it."""
    overlap: float
    """The weight of the target in the initial state, if you know it."""
    energy: float
    """Aim at the level with this known energy."""
    window: Sequence[float]
    """Report only the levels in [low, high], and aim at the strongest."""
    schedule: Literal["grid", "random"]
    """Whether times lie on a grid, or are drawn independently."""
    shares: Literal["optimal", "paper"]
    """How the shots are shared among the times."""
    estimator: Literal["fit", "peaks"]
    """Whether levels come from a fit of the series, or from the maxima of D(E)."""


class CircuitKeys(TypedDict, total=False):
    """How to compile."""

    gateset: Literal["cz", "sqrt_iswap", "sycamore"]
    """The native two-qubit gate."""
    control: Literal["auto", "controlled", "reference"]
    """Whether the ancilla controls every step, or only the preparation of the state."""
    step: float
    """The length of a Trotter step."""
    order: Literal[1, 2, 4]
    """The order of the Trotter formula."""
    qubits: Sequence[Any]
    """A [row, column] on the chip for each system qubit, and then for the ancilla."""
    ancilla: Literal["auto", "dedicated"]
    """Whether a system qubit may stand in for the ancilla."""
    synthesis: Literal["auto", "nominal", "calibrated", "echoed", "composite"]
    """How blocks are made of √iSWAP or Sycamore gates."""
    recode: bool
    """Whether, under noise, fixed qubits may be dropped and fermions reordered."""


class BackendKeys(TypedDict, total=False):
    """Where the circuits run."""

    kind: Literal["qsim", "engine", "files"]
    """A simulation, Quantum Engine, or files for any other machine."""
    processor: Any
    """The name "rainbow", "weber" or "willow_pink", or your own as a file or an object."""
    method: Literal["auto", "state_vector", "sector", "density_matrix", "trajectories"]
    """How to simulate."""
    trajectories: int
    """The number of noisy trajectories for each family of circuits."""
    shot_noise: bool
    """False gives expectation values in place of sampled counts."""
    processor_minutes: float
    """A budget of time on the processor."""
    max_duration_us: float
    """The longest circuit allowed, in µs. Infinity lifts the limit."""
    threads: int
    """The most threads or processes of a simulation."""
    gpu: Literal["cuda", "custatevec"]
    """The GPU module of qsim to use."""
    project: str
    """The Google Cloud project, for Quantum Engine."""
    device_config: str
    """The processor's configuration, for Quantum Engine."""
    run_name: str
    """The automation run of that configuration."""
    snapshot: str
    """A snapshot of that configuration, in place of a run."""
    rehearsal: bool
    """Whether a local virtual machine stands in for Quantum Engine."""


class NoiseKeys(TypedDict, total=False):
    """Noise for a simulation. All that is given is combined."""

    calibration: bool
    """Whether to simulate the processor's calibrated noise."""
    scale: float
    """A factor on the calibrated noise."""
    coherent: bool
    """Whether the calibration's coherent errors are included."""
    drift: float
    """How far the coherent errors have moved since the calibration, relative to their size."""
    depolarizing_1q: float
    """The depolarizing error of a one-qubit gate."""
    depolarizing_2q: float
    """The depolarizing error of a two-qubit gate."""
    t1_us: float
    """The relaxation time T₁, in µs."""
    t2_us: float
    """The coherence time T₂, in µs."""
    readout: Numbers
    """The chance of misreading a bit, or one chance for 0 and one for 1."""
    overrotation: float
    """The fraction by which two-qubit gates turn too far."""
    on: Literal["all", "ancilla", "system"]
    """The qubits that the noise acts on."""
    model: Any
    """Any `cirq.NoiseModel`."""


class MitigationKeys(TypedDict, total=False):
    """What is done against noise. A part that is left out follows `enabled`."""

    enabled: bool
    """Whether to mitigate. By default, whenever there is noise."""
    twirling: bool
    """Turn coherent errors into random ones, with random Pauli gates."""
    twirls: int
    """The random instances of each circuit. Left out, hardware gets as many as each is worth."""
    verification: bool
    """Reject the shots whose system qubits show an error."""
    readout: bool
    """Measure the readout errors, and correct for them."""
    same_circuits: bool
    """Take an observable's numerator and denominator from the same circuits."""
    trotter: bool
    """Run two step lengths, and extrapolate the Trotter error away."""
    zne: bool
    """Extrapolate observables to zero noise."""
    decoupling: bool
    """Give an idle ancilla a train of X pulses."""
    sum_rules: bool
    """Hold the fit to the initial state's mean energy and spread, computed classically."""
    drift: float
    """The drift of coherent errors that the error bars allow for."""


class ThermalKeys(TypedDict, total=False):
    """Asks for averages in the Gibbs state, in place of levels."""

    beta: Any
    """The inverse temperatures."""
    states: int
    """The most product states to measure."""


class DynamicsKeys(TypedDict, total=False):
    """Asks for the evolution of the initial state under H − iL, in place of levels."""

    times: Any
    """The times at which the state is wanted."""
    loss: Any
    """The Hermitian operator L. Where it is negative, there is gain."""
    jumps: Any
    """Jump operators J, each of which adds J†J/2 to L."""


class Tables(TypedDict, total=False):
    """The arguments of an `Experiment`. Any mapping will do, but these keys can be completed."""

    hamiltonian: HamiltonianKeys | object
    state: StateKeys | object
    cooling: CoolingKeys | Mapping[str, Any]
    observables: Mapping[str, Any]
    circuit: CircuitKeys | Mapping[str, Any]
    backend: BackendKeys | Mapping[str, Any]
    noise: NoiseKeys | object
    mitigation: MitigationKeys | Mapping[str, Any]
    thermal: ThermalKeys | Mapping[str, Any]
    dynamics: DynamicsKeys | Mapping[str, Any]
    response: Mapping[str, Any]
    directory: str | os.PathLike
