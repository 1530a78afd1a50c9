"""Problems to try, and exact answers that owe nothing to the code under test."""

import functools

import cirq
import numpy as np
from hypothesis import strategies as st
from scipy import linalg

from cirqcool import Experiment
from cirqcool.backends import QsimBackend, Request
from cirqcool.problems.problem import Problem

PAULI = {"I": np.eye(2)} | {str(p): cirq.unitary(p) for p in (cirq.X, cirq.Y, cirq.Z)}


def string(text):
    return tuple(sorted((int(word[1:]), word[0]) for word in text.split()))


def xxz_ring(sites, observables=()):
    terms = {string(f"Z{i}"): 1.0 for i in range(sites)}
    for i in range(sites):
        for letter, c in zip("XYZ", (1.0, 1.0, 2.0), strict=True):
            terms[string(f"{letter}{i} {letter}{(i + 1) % sites}")] = c
    named = {text: {string(text): 1.0} for text in observables}
    return Problem(sites, terms, tuple(i % 2 for i in range(sites)), named)


def matrix(terms, n):
    def dense(s):
        return functools.reduce(np.kron, [PAULI[dict(s).get(q, "I")] for q in range(n)])

    return sum((c * dense(s) for s, c in terms.items()), np.zeros((2**n, 2**n)))


def state(problem):
    if isinstance(problem.state, tuple):
        return np.eye(2**problem.n_qubits)[cirq.big_endian_bits_to_int(problem.state)]
    order = cirq.LineQubit.range(problem.n_qubits)
    return problem.state.final_state_vector(qubit_order=order, dtype=np.complex128)


def product_formula(design, step):
    """The unitary of one step, multiplied out from the design's factors, with its phase."""
    n = design.problem.n_qubits
    factors = [matrix(factor, n) for factor in design.formula.factors]

    def sweep(time, ordered):
        exponentials = [linalg.expm(-1j * time * factor) for factor in ordered]
        return functools.reduce(lambda a, b: b @ a, exponentials, np.eye(2**n))

    def second(time):
        return sweep(time / 2, factors + factors[::-1])

    time, p = step * design.branch_share, 1 / (4 - 4 ** (1 / 3))
    if design.order == 4:
        outer = second(p * time) @ second(p * time)
        branch = outer @ second((1 - 4 * p) * time) @ outer
    else:
        branch = second(time) if design.order == 2 else sweep(time, factors)
    whole = np.linalg.matrix_power(branch, round(1 / design.branch_share))
    return whole @ linalg.expm(-1j * step * matrix(design.central | {(): design.offset}, n))


def outcome_probabilities(family, circuit, noise=None):
    """A written-out circuit's outcomes, by Cirq's own simulators."""
    if noise is None:
        vector = circuit[:-1].final_state_vector(qubit_order=family.qubits, dtype=np.complex128)
        diagonal = abs(vector) ** 2
    else:
        noisy = list(circuit.with_noise(noise).all_operations())
        before = noisy[: [cirq.is_measurement(op) for op in noisy].index(True)]
        simulator = cirq.DensityMatrixSimulator(dtype=np.complex128, split_untangled_states=False)
        result = simulator.simulate(cirq.Circuit(before), qubit_order=family.qubits)
        diagonal = np.diag(result.final_density_matrix).real
    outcomes = np.zeros(family.outcomes)
    for index, probability in enumerate(diagonal):
        bits = cirq.big_endian_int_to_bits(index, bit_count=len(family.qubits))
        rejected = any(bits[q] for q in family.verified)
        outcome = cirq.big_endian_bits_to_int(bits[q] for q in family.measured)
        outcomes[-1 if rejected else outcome] += probability
    return outcomes


def amplitude(test, j, k, name=""):
    """What a test's real and imaginary circuits measure, with the offset not yet put back."""
    family, meaning = test.family, test.meaning
    width = len(family.measured)
    mask = 1 << (width - 1) | meaning.parities[name]
    values = [(-1) ** (outcome & mask).bit_count() for outcome in range(2**width)]
    re, im = (outcome_probabilities(family, family.circuit((j, k, t)))[: 2**width] for t in (0, 1))
    return meaning.signs[name] * (re + 1j * im) @ values


def random_problem(seed, kind):
    """Complex terms on up to four qubits, a large constant, and perhaps an untouched qubit."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 5))

    def random_string(longest):
        qubits = rng.choice(n, rng.integers(1, min(n, longest) + 1), replace=False)
        return tuple((int(q), str(rng.choice(list("XYZ")))) for q in sorted(qubits))

    terms = {(): rng.normal() * 300}
    for _ in range(rng.integers(1, 7)):
        c = rng.normal() * 10.0 ** rng.choice([0, 0, 0, -3, -7])
        a, b = sorted(rng.choice(n, 2, replace=False).tolist())
        if kind == "conserving":
            chain = " ".join(f"Z{q}" for q in range(a + 1, b) if seed % 2)
            pairs = [("XX", 1), ("YY", 1)] if rng.random() < 0.6 else [("XY", 1), ("YX", -1)]
            terms |= {string(f"{p[0]}{a} {chain} {p[1]}{b}"): sign * c for p, sign in pairs}
            terms |= {string(f"Z{a} Z{b}"): rng.normal(), string(f"Z{a}"): rng.normal()}
        else:
            terms[random_string(2 if kind == "bonds" else 4)] = c
    size = n + int(rng.random() < 0.25)
    initial = tuple(rng.integers(2, size=size).tolist())
    if rng.random() < 0.4:
        qubits = cirq.LineQubit.range(size)
        initial = cirq.testing.random_circuit(qubits, 4, 0.8, random_state=seed).freeze()
    observables = {"o": {random_string(4): 1.0 for _ in range(2)}}
    return Problem(size, terms, initial, observables)


problems = st.builds(
    random_problem, st.integers(0, 10**6), st.sampled_from(["any", "bonds", "conserving"])
)


def walked(family, rows, noise=None, **options):
    """The outcome probabilities that the qsim back end finds."""
    request = Request("walked", family, np.array(rows), np.full(len(rows), 10**6), seed=0)
    ((_, counts),) = QsimBackend(noise, shot_noise=False, **options).sample([request])
    return counts.histogram.sum(axis=0) / 10**6


def ring(sites=4, observables=None, **tables):
    """The paper's XXZ ring as an experiment."""
    model = {"model": "xxz", "sites": sites, "jxy": 1, "jz": 2, "field": 1, "periodic": True}
    bits = "01" * (sites // 2)
    return Experiment(hamiltonian=model, state=bits, observables=observables or {}, **tables)


WILLOW = {"backend": {"processor": "willow_pink"}, "noise": {"calibration": True}}
RING4 = [-10.928203, -8.0, 2.928203]
RING8 = [-20.157715, -19.122660, -12.296911, -7.369771]
