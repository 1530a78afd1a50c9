"""Other designs for the same problem, which take longer to find and may lose less to noise.

`candidates.design` counts gates. Under noise the waiting qubits and the Trotter error count too, so
the planner weighs these against it.
"""

import dataclasses
import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cirqcool.compiler import constants, recoding, reordering
from cirqcool.compiler.candidates import design
from cirqcool.compiler.compression import compressed
from cirqcool.compiler.designs import Design
from cirqcool.compiler.factorised_step import factorised_sweep, ladder
from cirqcool.compiler.formula import Formula, bond_formula, flips, string_formula
from cirqcool.compiler.hopping import find_hopping
from cirqcool.compiler.parallel_network import Network, parallel_networks
from cirqcool.compiler.placement import place
from cirqcool.compiler.small_terms import without_small_terms
from cirqcool.compiler.swap_network import swap_network
from cirqcool.problems.problem import Problem, is_real
from cirqcool.processor import Processor


@dataclass(frozen=True)
class Freedom:
    """What an alternative may change.

    Attributes:
        layout: whether it may take other qubits of the processor.
        encoding: whether it may recode the problem, see `recoding.py` and `reordering.py`.
        order: whether it may take first-order steps in place of second-order ones.
        dedicated_ancilla: whether it must keep an ancilla that is no system qubit.
        shift: how far it may move the lowest level by a fit of the Hamiltonian.
    """

    layout: bool = True
    encoding: bool = True
    order: bool = True
    dedicated_ancilla: bool = False
    shift: float = 0.0


def alternatives(plain: Design, processor: Processor | None, freedom: Freedom) -> Iterator[Design]:
    """The designs worth comparing, with `plain` among them unless it cannot win.

    No network improves on bonds that all lie on couplers. Where the ancilla takes part in the
    steps, no alternative is known.
    """
    if plain.steered or not plain.coupling(ancilla=False).connected:
        yield plain
        return
    if plain.embedded:
        yield from _in_each_order(plain, freedom)
        return
    blocked, reduced = _recodings(plain, processor, freedom)
    if blocked and blocked.embedded:
        yield from _in_each_order(blocked, freedom)
        return
    local = plain if blocked is None else blocked
    smallest = local if reduced is None else reduced
    parallel = list(parallel_designs(smallest, processor, freedom))
    if not parallel or len(local.formula.terms) <= constants.SMALL_NETWORK:
        yield local
    if reduced and not parallel:
        yield reduced
    yield from _swapping(local, processor, freedom)
    hopping = list(_hopping(plain, processor, freedom))
    yield from hopping if hopping else factorised_designs(plain, processor, freedom)
    yield from parallel
    if parallel:
        yield from thinned_designs(smallest, processor, freedom)


def _orders(plain: Design, freedom: Freedom) -> tuple[int, ...]:
    """The orders worth trying.

    A first-order step runs each layer once, where a second-order one runs all but two of them
    twice. If H is real, its error of first order is imaginary and moves no single level. For a
    molecule, what is left comes mostly from splitting the diagonal from the excitations, and is no
    larger than at second order.
    """
    real = all(map(is_real, plain.formula.terms))
    if freedom.order and real and plain.reference and plain.order == 2:
        return 2, 1
    return (plain.order,)


def _in_each_order(embedded: Design, freedom: Freedom) -> Iterator[Design]:
    """A design whose bonds lie on couplers. Only layers of bonds that run twice can be saved."""
    yield embedded
    inner = Formula(embedded.formula.layers[1:-1]).terms
    if any(len(string) > 1 for string in inner) and 1 in _orders(embedded, freedom)[1:]:
        yield dataclasses.replace(embedded, order=1)


def _may_recode(plain: Design, freedom: Freedom) -> bool:
    """A recoding needs a layout of its own, and a reference in the user's own axes."""
    unturned = plain.reference is not None and plain.reference.turns == 0
    return freedom.encoding and freedom.layout and unturned


def _may_fit(plain: Design, freedom: Freedom) -> bool:
    """The shift from a fit is estimated for the levels of one basis state, and for nothing else."""
    problem = plain.problem
    one_basis_state = isinstance(problem.state, tuple) and not problem.further_states
    energies_alone = one_basis_state and not problem.observables
    return freedom.shift > 0 and energies_alone and _may_recode(plain, freedom)


def _recodings(
    plain: Design, processor: Processor | None, freedom: Freedom
) -> tuple[Design | None, Design | None]:
    """The designs with the species of fermions apart, and without the parities' qubits."""
    if not _may_recode(plain, freedom):
        return None, None
    problems = reordering.spin_blocked(plain.problem), recoding.without_parities(plain.problem)
    blocked, reduced = (
        None if problem is None else _redesigned(plain, problem, processor, freedom)
        for problem in problems
    )
    return blocked, reduced


def _redesigned(
    plain: Design, problem: Problem, processor: Processor | None, freedom: Freedom
) -> Design:
    """The design of fewest gates for a problem that stands for that of `plain`."""
    return design(
        problem,
        gateset=plain.gateset,
        control="reference",
        order=plain.order,
        processor=processor,
        dedicated_ancilla=freedom.dedicated_ancilla,
    )


def _swapping(plain: Design, processor: Processor | None, freedom: Freedom) -> Iterator[Design]:
    """Swap networks on the design's own qubits and on a line, if all terms are bonds or fields."""
    bonds = bond_formula(plain.formula.terms)
    if bonds is None or (plain.reference and bonds.energy_of(plain.reference.bits) is None):
        return
    size = plain.problem.n_qubits
    line = np.eye(size, k=1) + np.eye(size, k=-1)
    for placed in [plain, _placed(plain, line, processor)] if freedom.layout else [plain]:
        formula, sweep = swap_network(bonds, placed.coupling(ancilla=False))
        yield dataclasses.replace(placed, formula=formula, blocks=True, routed=sweep)


def _hopping(plain: Design, processor: Processor | None, freedom: Freedom) -> Iterator[Design]:
    """Givens networks for all hops at once, if the other terms are diagonal."""
    if not (_may_recode(plain, freedom) and reordering.can_reorder(plain.problem)):
        return
    hopping = find_hopping(plain.formula.terms, plain.problem.n_qubits)
    if hopping is None or any(map(flips, plain.central)):
        return
    terms = reordering.reordered_terms(plain.formula.terms, hopping.order)
    placed = _placed(plain, hopping.traffic(terms), processor)
    formula, sweep = hopping.sweep(terms, placed.coupling(ancilla=False))
    problem = reordering.reordered(plain.problem, hopping.order)
    yield dataclasses.replace(placed, problem=problem, formula=formula, blocks=False, routed=sweep)


def factorised_designs(
    plain: Design, processor: Processor | None, freedom: Freedom
) -> Iterator[Design]:
    """A first-order step of a molecule's compressed factorisation."""
    if not (_may_fit(plain, freedom) and 1 in _orders(plain, freedom)):
        return
    fit = compressed(plain.problem, freedom.shift)
    if fit is None:
        return
    placed = _placed(plain, ladder(plain.problem.n_qubits // 2), processor)
    yield dataclasses.replace(
        placed,
        problem=fit.problem,
        order=1,
        formula=fit.formula,
        central={},
        blocks=False,
        offset=fit.problem.hamiltonian[()],
        routed=factorised_sweep(fit.factors, placed.coupling(ancilla=False)),
        fit_shift=fit.shift,
    )


def thinned_designs(
    plain: Design, processor: Processor | None, freedom: Freedom
) -> Iterator[Design]:
    """Pauli networks without the excitations that the lowest level hardly feels."""
    if plain.blocks or not _may_fit(plain, freedom):
        return
    if (found := without_small_terms(plain.problem, freedom.shift)) is None:
        return
    problem, shift = found
    reduced = recoding.without_parities(problem)  # fewer terms may conserve more
    thinned = _redesigned(plain, problem if reduced is None else reduced, processor, freedom)
    for network in parallel_designs(thinned, processor, freedom):
        yield dataclasses.replace(network, fit_shift=shift)


def parallel_designs(
    plain: Design, processor: Processor | None, freedom: Freedom
) -> Iterator[Design]:
    """The shallowest Pauli networks on a compact patch of qubits, for each order."""
    size, terms = plain.problem.n_qubits, plain.formula.terms
    if size > constants.MOST_PARALLEL_QUBITS or not 0 < len(terms) <= constants.NETWORK_EFFORT:
        return
    placed = _placed(plain, 1 - np.eye(size), processor) if freedom.layout else plain
    networks = parallel_networks(string_formula(terms), placed.coupling(ancilla=False))
    for order in _orders(plain, freedom):
        ranked = sorted(networks, key=functools.partial(Network.depth, order=order))
        for network in ranked[: constants.NETWORKS_COMPARED]:
            yield dataclasses.replace(
                placed,
                order=order,
                formula=network.formula,
                blocks=False,
                routed=network.sweep(order),
            )


def _placed(plain: Design, traffic: np.ndarray, processor: Processor | None) -> Design:
    """The design on the qubits that best carry this traffic. Any ancilla goes beside them."""
    ancillas = len(plain.layout.qubits) - len(traffic)
    layout = place(np.pad(traffic, (0, ancillas)), gate=plain.gate, processor=processor)
    return dataclasses.replace(plain, layout=layout)
