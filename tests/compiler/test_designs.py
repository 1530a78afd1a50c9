import cirq
import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

import cirqcool
from cirqcool import InputError
from cirqcool.compiler import design, energy_test
from cirqcool.compiler.native import decompose
from cirqcool.gates import Gate
from cirqcool.problems import Problem
from cirqcool.processor import NATIVE_GATES, Processor
from tests import oracles


def model(name, sites, **keys):
    bits = ("01" * 200)[: np.prod(sites) * (2 if name == "hubbard" else 1)]
    table = {"model": name, "sites": sites} | keys
    return cirqcool.Experiment(hamiltonian=table, state=bits, cooling={"tau": 1}).problem()


def gates_per_step(problem, processor=None, **options):
    family = energy_test(
        design(problem, processor=processor and Processor.named(processor), **options), 0.1
    ).family
    counts = [
        sum(len(op.qubits) == 2 for op in family.circuit((k, 0, 0))[:-1].all_operations())
        for k in (2, 3)
    ]
    assert counts[1] - counts[0] == family.step.two_qubit_gates
    return counts[1] - counts[0]


@pytest.mark.parametrize(
    ("processor", "options", "most"),
    [
        ("willow_pink", {"control": "reference"}, 24),
        ("weber", {"gateset": "sqrt_iswap"}, 24),
        ("weber", {"gateset": "sycamore"}, 24),
        (None, {"control": "controlled"}, 80),
    ],
)
def test_the_cost_of_a_step_of_the_ring(processor, options, most):
    assert gates_per_step(oracles.xxz_ring(8), processor, **options) <= most


def test_lattices_that_fit_the_grid_need_no_swap():
    assert gates_per_step(model("xxz", 50), "willow_pink") == 3 * 49
    assert gates_per_step(model("xxz", 20, periodic=True), "willow_pink") == 3 * 20
    assert gates_per_step(model("ising", [3, 3]), "willow_pink") == 2 * 12


def test_auto_takes_the_cheaper_control():
    hubbard = model("hubbard", 2, coulomb=4.0)
    costs = {
        c: gates_per_step(hubbard, "willow_pink", control=c)
        for c in ("auto", "controlled", "reference")
    }
    assert costs["auto"] == min(costs.values())


@pytest.mark.parametrize("gateset", NATIVE_GATES)
@pytest.mark.parametrize("size", [1e-9, 1e-5, 1e-2, 1.0])
def test_any_block_takes_few_native_gates(gateset, size):
    most = 4 if gateset == "sycamore" else 3  # three Sycamore gates cannot come near the identity
    rng, native = np.random.default_rng(5), NATIVE_GATES[gateset]
    for _ in range(4):
        eigenbasis = stats.unitary_group.rvs(4, random_state=rng)
        matrix = eigenbasis * np.exp(1j * size * rng.normal(size=4)) @ eigenbasis.conj().T
        parts = decompose(Gate((0, 1), matrix), native)
        line = cirq.LineQubit.range(2)
        built = cirq.Circuit(cirq.MatrixGate(m).on(*(line[q] for q in qs)) for qs, m in parts)
        cirq.testing.assert_allclose_up_to_global_phase(built.unitary(), matrix, atol=1e-7)
        assert sum(len(part.qubits) == 2 for part in parts) <= most


@settings(max_examples=25)
@given(oracles.problems)
def test_the_bounds_hold_every_level_that_the_state_has(problem):
    low, high = design(problem).bounds
    energies, states = np.linalg.eigh(oracles.matrix(problem.hamiltonian, problem.n_qubits))
    present = energies[abs(states.conj().T @ oracles.state(problem)) > 1e-4]
    assert low - 1e-6 <= present.min() <= present.max() <= high + 1e-6


def test_the_trotter_estimate_has_the_size_of_the_true_shift():
    chosen = design(oracles.xxz_ring(8))
    energies = -np.angle(np.linalg.eigvals(oracles.product_formula(chosen, 0.05))) / 0.05
    assert 0.5 < (energies.min() + 20.157715) / chosen.trotter.energy(0.05) < 2


def test_qubits_are_chosen_by_calibrated_error():
    willow = Processor.named("willow_pink")
    ring, errors = (
        design(oracles.xxz_ring(8), processor=willow).layout.qubits,
        willow.pair_errors(cirq.CZ),
    )
    used = [errors[ring[i], ring[i - 1]] for i in range(8)]
    assert np.mean(used) < 0.7 * np.median(list(errors.values()))


def test_each_processor_defaults_to_a_calibrated_gate():
    defaults = [
        Processor.named(name).default_gateset for name in ("rainbow", "weber", "willow_pink")
    ]
    assert defaults == ["sqrt_iswap", "sqrt_iswap", "cz"]


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (oracles.xxz_ring(24), {"processor": "rainbow"}, "does not fit"),
        (
            oracles.xxz_ring(4),
            {"processor": "willow_pink", "gateset": "sycamore"},
            "does not offer",
        ),
        (
            Problem(1, {((0, "X"),): 1, ((0, "Z"),): 1}, (0,)),
            {"control": "reference"},
            "eigenstate",
        ),
        (
            oracles.xxz_ring(4),
            {"processor": "weber", "qubits": cirq.GridQubit.rect(1, 3)},
            "list 4",
        ),
        (
            oracles.xxz_ring(4),
            {"processor": "weber", "qubits": cirq.GridQubit.rect(1, 4)},
            "no qubit",
        ),
        (
            oracles.xxz_ring(3),
            {"processor": "weber", "qubits": [cirq.GridQubit(4, c) for c in (2, 4, 6)]},
            "connected",
        ),
    ],
)
def test_refusals(problem, options, message):
    processor = options.get("processor") and Processor.named(options["processor"])
    with pytest.raises(InputError, match=message):
        design(problem, **options | {"processor": processor})
