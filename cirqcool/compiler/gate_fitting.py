"""One-qubit gates that make a given two-qubit gate out of a few uses of another, found numerically.

A circuit is L_n·G·…·L_1·G·L_0, with G the entangler. Its `layers` are an array
(n + 1, 2 qubits, 2, 2), L_0 first.
"""

import numpy as np

from cirqcool import gates
from cirqcool.compiler import constants

#: A circuit this near its target, in the Frobenius norm, is that target.
_ACCURACY = 1e-8
_CONVERGED = 1e-12  # a residual this small is rounding
_LEAST_DAMPING = 1e-14  # keeps the normal equations regular
_GENERATORS = np.array([gates.pauli_matrix(p) for p in ("XI", "YI", "ZI", "IX", "IY", "IZ")])
_SIGMAS = np.array([gates.X, gates.Y, gates.Z])
_NO_ERRORS = np.zeros((0, 4, 4))


def search(target: np.ndarray, entangler: np.ndarray) -> np.ndarray:
    """Try ever more entanglers, from seeded random starts, until the target is met."""
    rng = np.random.default_rng(0)
    for count, starts in constants.FIT_ATTEMPTS:
        for _ in range(starts):
            layers = fit(random_layers(count, rng), entangler, target)
            if meets(layers, entangler, target):
                return layers
    raise ArithmeticError(f"No circuit of\n{entangler}\nwas found for\n{target}")


def random_layers(entanglers: int, rng: np.random.Generator) -> np.ndarray:
    """A start for `fit`, with so many entanglers."""
    return _rotations(rng.normal(size=(entanglers + 1, 2, 3)))


def fit(
    layers: np.ndarray, entangler: np.ndarray, target: np.ndarray, errors: np.ndarray = _NO_ERRORS
) -> np.ndarray:
    """Levenberg-Marquardt on the one-qubit gates, which minimises ‖U†·target − 1‖² + Σ ‖K‖².

    Args:
        layers: where to start.
        entangler: the matrix G.
        target: the matrix to meet, up to a phase.
        errors: generators of errors of G. Each adds its `sensitivity` K to the sum.

    Returns:
        The layers at which the fit converged or stalled. `meets` tells which.
    """
    partial = _partial_products(layers, entangler)
    residual = _residual(partial, target, errors)
    damping, history = constants.FIRST_DAMPING, [np.linalg.norm(residual)]
    while history[-1] > _CONVERGED and not _has_stalled(history):
        jacobian = _jacobian(partial, errors)
        normal = jacobian @ jacobian.T + damping * np.eye(len(jacobian))
        angles = np.linalg.solve(normal, jacobian @ residual)
        trial = _rotations(angles.reshape(-1, 2, 3)) @ layers
        trial_partial = _partial_products(trial, entangler)
        trial_residual = _residual(trial_partial, target, errors)
        if np.linalg.norm(trial_residual) < history[-1]:
            layers, partial, residual = trial, trial_partial, trial_residual
            damping = max(damping * constants.DAMPING_EASED, _LEAST_DAMPING)
        else:
            damping *= constants.DAMPING_RAISED
        history.append(np.linalg.norm(residual))
    return layers


def meets(layers: np.ndarray, entangler: np.ndarray, target: np.ndarray) -> bool:
    """Whether a circuit is its target, but for a global phase."""
    product = _partial_products(layers, entangler)[-1]
    return bool(np.linalg.norm(_mismatch(product, target)) < _ACCURACY)


def sensitivity(layers: np.ndarray, entangler: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """For each generator A of an error of the entangler, the K by which it changes a circuit.

    If every G runs as G·exp(−iA), the circuit U runs as U·exp(−iK) to first order, with
    K = Σ P†·A·P over the products P of all that precedes each G.
    """
    return _pulled_back(_partial_products(layers, entangler), errors).sum(axis=0)


def _has_stalled(history: list) -> bool:
    if len(history) <= constants.FIT_PATIENCE:
        return False
    return history[-1] >= constants.FIT_STALLED * history[-constants.FIT_PATIENCE]


def _residual(partial: np.ndarray, target: np.ndarray, errors: np.ndarray) -> np.ndarray:
    parts = [_mismatch(partial[-1], target)[None], _pulled_back(partial, errors).sum(axis=0)]
    return np.concatenate(parts).ravel().view(float)


def _jacobian(partial: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """Minus the change of the residual, a row for each generator of each layer.

    Turning a layer by a generator S changes the product U by −i·U·T, with T = P†·S·P. It changes
    the part K′ of K that comes from the entanglers after that layer by i·[T, K′].
    """
    turns = partial.conj().swapaxes(1, 2)[:, None] @ _GENERATORS @ partial[:, None]
    later = np.zeros((len(partial), len(errors), 4, 4), dtype=complex)
    later[:-1] = np.cumsum(_pulled_back(partial, errors)[::-1], axis=0)[::-1]
    turns, later = turns[:, :, None], later[:, None]
    rows = -1j * np.concatenate([turns, turns @ later - later @ turns], axis=2)
    return rows.reshape(len(partial) * len(_GENERATORS), -1).view(float)


def _pulled_back(partial: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """P†·A·P, as an array (entanglers, errors, 4, 4)."""
    before = partial[:-1, None]
    return before.conj().swapaxes(-1, -2) @ errors @ before


def _rotations(angles: np.ndarray) -> np.ndarray:
    """exp(−i·angles·σ) for a stack of three-vectors."""
    size = np.linalg.norm(angles, axis=-1)[..., None, None]
    return np.cos(size) * gates.I2 - 1j * np.sinc(size / np.pi) * np.tensordot(angles, _SIGMAS, 1)


def _partial_products(layers: np.ndarray, entangler: np.ndarray) -> np.ndarray:
    """The circuit's matrix up to and including each layer."""
    products = [gates.kron(*layers[0])]
    for layer in layers[1:]:
        products.append(gates.kron(*layer) @ entangler @ products[-1])
    return np.array(products)


def _mismatch(product: np.ndarray, target: np.ndarray) -> np.ndarray:
    relative = product.conj().T @ target
    return relative * np.exp(-1j * np.angle(np.trace(relative))) - np.eye(4)
